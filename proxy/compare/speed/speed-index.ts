// Speed Index as WebPageTest defines it: the area above the visual progress curve, measured with colour histograms.
import sharp from 'sharp';
import type { ScreencastFrame } from '../harness/visit/timed-run.ts';

/** A page starts out white, so white pixels do not indicate progress. */
const NEARLY_WHITE = 249;
/** Each bin covers four levels, because the frames are lossy JPEGs. */
const BINS = 64;

export interface ProgressFrame extends ScreencastFrame {
  /** From 0 to 1. */
  readonly progress: number;
}

async function computeHistogram({ data }: ScreencastFrame): Promise<number[]> {
  const pixels = await sharp(Buffer.from(data, 'base64')).toColourspace('srgb').raw().toBuffer();
  const counts = new Array<number>(3 * BINS).fill(0);
  const share = 3 / pixels.length;
  for (let offset = 0; offset < pixels.length; offset += 3) {
    if (Math.min(pixels[offset] ?? 0, pixels[offset + 1] ?? 0, pixels[offset + 2] ?? 0) >= NEARLY_WHITE) continue;
    for (let channel = 0; channel < 3; channel++) {
      const bin = channel * BINS + ((pixels[offset + channel] ?? 0) >> 2);
      counts[bin] = (counts[bin] ?? 0) + share;
    }
  }
  return counts;
}

/**
 * The frames since the navigation began, each with its visual progress towards the last frame. Empty for a blank page.
 */
export async function computeVisualProgress(frames: readonly ScreencastFrame[]): Promise<ProgressFrame[]> {
  const shown = frames.filter(({ timeMs }) => timeMs > 0);
  const histograms: number[][] = [];
  for (const frame of shown) histograms.push(await computeHistogram(frame));
  const final = histograms.at(-1) ?? [];
  const total = final.reduce((sum, count) => sum + count, 0);
  if (total === 0) return [];

  return shown.map((frame, index) => {
    const reached = final.reduce((sum, count, bin) => sum + Math.min(count, histograms[index]?.[bin] ?? 0), 0);
    return { ...frame, progress: reached / total };
  });
}

export function computeSpeedIndex(progressFrames: readonly ProgressFrame[]): number | undefined {
  if (progressFrames.length === 0) return undefined;
  return progressFrames.reduce((area, { timeMs }, index) => {
    const before = progressFrames[index - 1] ?? { timeMs: 0, progress: 0 };
    return area + (timeMs - before.timeMs) * (1 - before.progress);
  }, 0);
}
