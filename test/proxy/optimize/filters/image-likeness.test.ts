import sharp from 'sharp';
import { expect, test } from 'vitest';
import {
  buildSampleMosaic,
  fromRawImage,
  looksLikePhoto,
  toRawImage,
} from '../../../../proxy/optimize/codecs/images/pixels.ts';
import { scoreDetailRetention, scoreSimilarity } from '../../../../proxy/optimize/codecs/images/similarity.ts';
import { chart, pngOf, scene } from './image-files.ts';

const original = await toRawImage(scene({ grain: 14 }));

test('likeness is 100 for the same picture, and falls as it is blurred', async () => {
  const blurred = await Promise.all([0.6, 1, 3].map((sigma) => toRawImage(fromRawImage(original).blur(sigma))));
  const scores = [original, ...blurred].map((other) => scoreSimilarity(original, other));
  expect(scores[0]).toBe(100);
  expect([...new Set(scores)].sort((a, b) => b - a)).toEqual(scores);
});

test('a wrong colour counts, though every edge is in its place', async () => {
  expect(
    scoreSimilarity(original, await toRawImage(fromRawImage(original).linear([1, 1, 1], [12, -6, 0]))),
  ).toBeLessThan(70);
});

test('one area that is wiped smooth is found in a picture that is otherwise the same', async () => {
  const patch = await fromRawImage(original)
    .extract({ left: 96, top: 96, width: 40, height: 40 })
    .blur(3)
    .png()
    .toBuffer();
  const wiped = await toRawImage(fromRawImage(original).composite([{ input: patch, left: 96, top: 96 }]));
  expect([scoreDetailRetention(original, original), scoreDetailRetention(original, wiped) < 50]).toEqual([100, true]);
});

test.each([
  ['a photo', scene(), true],
  ['a grey photo', sharp(await pngOf(scene({ grain: 20 }).toColourspace('b-w'))), true],
  ['a chart', chart(), false],
  ['a chart with soft edges', chart().blur(0.8), false],
  ['a thumbnail', scene({ width: 48, height: 48 }), false],
])('%s is told by its pixels', async (_, image, isPhoto) => {
  expect(looksLikePhoto(await toRawImage(image))).toBe(isPhoto);
});

test.each([
  [1000, 700],
  [64, 4000],
  [20_000, 63],
])('the sample of a picture of %ix%i has a bounded size', (width, height) => {
  const sample = buildSampleMosaic({ data: Buffer.alloc(width * height * 3, 9), width, height, channels: 3 });
  expect(sample.width * sample.height).toBeLessThanOrEqual(384 ** 2);
  expect(sample.data.every((value) => value === 9)).toBe(true);
});
