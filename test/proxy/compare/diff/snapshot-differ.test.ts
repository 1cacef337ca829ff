import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { findElementChanges } from '../../../../proxy/compare/diff/element-changes.ts';
import { SnapshotDiffer } from '../../../../proxy/compare/diff/snapshot-differ.ts';
import { normalizeErrorMessage } from '../../../../proxy/compare/harness/visit/page-errors.ts';
import { photo } from '../fixtures.ts';

const SIZE = { width: 320, height: 208 };
const WHITE = await sharp({ create: { ...SIZE, channels: 3, background: 'white' } })
  .png()
  .toBuffer();

function element(tag, [x, y, width, height], rest) {
  const paint = { colour: 'rgb(0, 0, 0)', background: 'rgba(0, 0, 0, 0)', hasRasterContent: false };
  return { parent: 0, tag, name: tag, box: { x, y, width, height }, text: '', ...paint, ...rest };
}

function snapshot(elements, png = WHITE) {
  const root = element('html', [0, 0, SIZE.width, SIZE.height], { parent: -1 });
  return { outline: { title: '', ...SIZE, elements: [root, ...elements] }, png };
}

async function diffMessages(reference, others, again = []) {
  const differ = new SnapshotDiffer(reference);
  for (const load of again) await differ.maskUnstable(load);
  const rawDiffs = await Promise.all([others].flat().map((other) => differ.diff(other)));
  return differ.combineDiffs(rawDiffs).differences.map(({ message }) => message);
}

describe('a photo', () => {
  async function messagesAfter(change, seed = 1) {
    const original = await photo(seed);
    const shown = async (file) =>
      snapshot([element('img', [0, 0, 320, 208], { hasRasterContent: true })], await sharp(file).png().toBuffer());
    return diffMessages(await shown(original), await shown(await change(sharp(original)).toBuffer()));
  }

  test.each([
    ['WebP 80', (image) => image.webp({ quality: 80 })],
    ['WebP 50', (image) => image.webp({ quality: 50 })],
    ['JPEG 60', (image) => image.jpeg({ quality: 60, mozjpeg: true })],
    ['AVIF 50', (image) => image.avif({ quality: 50, effort: 0 })],
  ])('counts as the same when encoded as %s', async (_name, change) => {
    for (const seed of [1, 2, 3]) expect(await messagesAfter(change, seed)).toEqual([]);
  });

  test.each([
    ['blurred', (image) => image.blur(2.5), /img is blurred/],
    ['grey', (image) => image.greyscale(), /img looks different/],
    ['mirrored', (image) => image.flop(), /img looks different/],
    ['darker', (image) => image.linear(0.8, 0), /img looks different/],
    ['in blocks', (image) => image.webp({ quality: 5 }), /img/],
    ['ruined by its quality', (image) => image.jpeg({ quality: 2 }), /img/],
  ])('differs when %s', async (_name, change, message) => {
    expect(await messagesAfter(change)).toContainEqual(expect.stringMatching(message));
  });
});

describe('elements', () => {
  const row = (words) => words.map((text, index) => element('li', [0, index * 10, 100, 10], { text }));

  test('removing any one from a list is one missing element, and no text change', () => {
    const words = fc.uniqueArray(fc.stringMatching(/^[a-z]{1,6}$/), { minLength: 1, maxLength: 15 });
    const property = fc.property(words, fc.nat(), (all, pick) => {
      const gone = pick % all.length;
      const changes = findElementChanges(snapshot(row(all)).outline, snapshot(row(all.toSpliced(gone, 1))).outline);
      const contentChanges = changes.filter(({ aspect }) => aspect !== 'place');
      expect(contentChanges).toMatchObject([{ aspect: 'missing', index: gone + 1 }]);
    });
    fc.assert(property, { seed: 4 });
  });

  test('a change of order is detected', async () => {
    expect(await diffMessages(snapshot(row(['a', 'b'])), snapshot(row(['b', 'a'])))).toEqual([
      'li has moved 10 px down.',
      'li has moved 10 px up.',
    ]);
  });

  test('a clock and the elements that it shifts are masked, but a missing button next to it is not', async () => {
    const header = (time, width, buttons = ['Save', 'Buy']) =>
      snapshot([
        element('time', [0, 0, width, 20], { text: time }),
        ...buttons.map((text, index) => element('button', [width + index * 50, 0, 50, 20], { text })),
      ]);
    const [first, again] = [header('9:58', 40), header('9:59', 40)];

    expect(await diffMessages(first, header('10:00', 50), [again])).toEqual([]);
    expect(await diffMessages(first, header('10:00', 50, ['Save']), [again])).toEqual(['button ("Buy") is missing.']);
  });

  test('a difference counts only if every load has it', async () => {
    const [right, wrong] = [snapshot(row(['right'])), snapshot(row(['wrong']))];
    expect(await diffMessages(right, [wrong, wrong])).toEqual(['li reads "wrong" instead of "right".']);
    expect(await diffMessages(right, [wrong, right])).toEqual([]);
  });

  test('a long list of differences is truncated, with a count of the rest', async () => {
    const numbers = (from) => snapshot(row(Array.from({ length: 20 }, (_, index) => `${from + index}`)));
    expect((await diffMessages(numbers(100), numbers(200))).slice(8)).toEqual(['There are 12 more of this kind.']);
  });
});

test('a known error is not new just because its line number, version or id changed', () => {
  const error = (query, line, id) =>
    normalizeErrorMessage(`Failed at https://shop.example/app.js${query} line ${line}, request ${id}`);
  expect(error('?wax-srv=Ab_c', 1, 'deadbeef01')).toBe(error('', 214, '0badcafe99'));
});
