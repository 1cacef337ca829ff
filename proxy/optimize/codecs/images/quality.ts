// Chooses the encoder quality for one photo. It takes four trial encodings of a small sample, and at most two of the
// full image.
import sharp from 'sharp';
import { type EncoderSettings, encodeWithSharp } from './encoders.ts';
import { buildSampleMosaic, fromRawImage, toRawImage } from './pixels.ts';
import { type RawImage, scoreDetailRetention, scoreSimilarity } from './similarity.ts';

const TRIALS = 4;
/** Below these qualities, skies and walls become blocky before the sample shows it. */
const MIN_QUALITY = { avif: 35, other: 50 };
/** The similarity window must fit into the image at quarter size. */
const MIN_SIDE = 32;

export interface QualitySearch {
  readonly pixels: RawImage;
  /** `settings.quality` is the highest quality that may be chosen. */
  readonly settings: EncoderSettings & { readonly quality: number };
  readonly target: number;
  encodeFull(quality: number): Promise<Buffer>;
}

function decode(file: Buffer): Promise<RawImage> {
  return toRawImage(sharp(file, { ignoreIcc: true, limitInputPixels: false }));
}

async function findLowestQuality(sample: RawImage, { settings, target }: QualitySearch): Promise<number> {
  let sufficient = settings.quality;
  let tooLow = MIN_QUALITY[settings.format === 'avif' ? 'avif' : 'other'] - 1;
  for (let trial = 0; trial < TRIALS && sufficient - tooLow > 1; trial++) {
    const quality = Math.round((sufficient + tooLow) / 2);
    const decoded = await decode(await encodeWithSharp(fromRawImage(sample), { ...settings, quality }));
    if (scoreSimilarity(sample, decoded) >= target && scoreDetailRetention(sample, decoded) >= target)
      sufficient = quality;
    else tooLow = quality;
  }
  return sufficient;
}

/** Encodes a photo at the lowest quality whose similarity to the original reaches the target. */
export async function encodeToTarget(search: QualitySearch): Promise<{ quality: number; body: Buffer }> {
  const { pixels, settings, target, encodeFull } = search;
  const isTiny = Math.min(pixels.width, pixels.height) < MIN_SIDE;
  const quality = isTiny ? settings.quality : await findLowestQuality(buildSampleMosaic(pixels), search);
  const body = await encodeFull(quality);
  if (quality === settings.quality || scoreDetailRetention(pixels, await decode(body)) >= target)
    return { quality, body };

  // The sample missed the area that loses the most detail.
  const higher = Math.ceil((quality + settings.quality) / 2);
  return { quality: higher, body: await encodeFull(higher) };
}
