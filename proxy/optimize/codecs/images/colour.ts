// Detects whether an image is in sRGB, which browsers assume for a file without colour information.
import type { ImageChunk } from './chunks.ts';

const SRGB_GAMMA = 45_455;
/** The white point and the red, green and blue primaries, as stored in a PNG's `cHRM` chunk. */
const SRGB_PRIMARIES = [31_270, 32_900, 64_000, 33_000, 30_000, 60_000, 15_000, 6000];
const SRGB_COLORANTS = { rXYZ: [0.436, 0.222, 0.014], gXYZ: [0.385, 0.717, 0.097], bXYZ: [0.143, 0.061, 0.714] };
const TAG_TABLE = 132;

/** Browsers honour these PNG chunks, but sharp silently drops them. */
export function hasCustomColourSpace(chunks: readonly ImageChunk[]): boolean {
  const find = (name: string): Buffer | undefined => chunks.find(({ type }) => type === name)?.data;
  const deviates = (type: string, expected: readonly number[]): boolean =>
    expected.some((value, index) => Math.abs((find(type)?.readUInt32BE(4 * index) ?? value) - value) > 100);
  if (find('cICP')) return true;
  return !find('sRGB') && !find('iCCP') && (deviates('gAMA', [SRGB_GAMMA]) || deviates('cHRM', SRGB_PRIMARIES));
}

function readProfileTag(profile: Buffer, name: string): Buffer {
  const end = TAG_TABLE + 12 * profile.readUInt32BE(TAG_TABLE - 4);
  for (let at = TAG_TABLE; at < end; at += 12) {
    if (profile.readUInt32BE(at) === Buffer.from(name).readUInt32BE())
      return profile.subarray(profile.readUInt32BE(at + 4));
  }
  throw new Error(`the profile has no ${name}`);
}

/** A parametric curve must have sRGB's exponent, and a lookup table must have sRGB's mid-grey. */
function isSrgbCurve(curve: Buffer): boolean {
  if (curve.toString('latin1', 0, 4) === 'para') return Math.abs(curve.readInt32BE(12) / 65_536 - 2.4) < 0.01;
  const last = curve.readUInt32BE(8) - 1;
  const at = (index: number): number => curve.readUInt16BE(12 + 2 * index) / 65_535;
  return last > 1 && Math.abs((at(Math.floor(last / 2)) + at(Math.ceil(last / 2))) / 2 - 0.214) < 0.002;
}

/** Checks an ICC profile's values. Its name is unreliable: wide-gamut profiles have "sRGB" in their names too. */
export function isSrgbProfile(profile: Buffer): boolean {
  const matches = ([name, expected]: [string, number[]]): boolean =>
    expected.every(
      (value, index) => Math.abs(readProfileTag(profile, name).readInt32BE(8 + 4 * index) / 65_536 - value) < 0.003,
    );
  try {
    return Object.entries(SRGB_COLORANTS).every(matches) && isSrgbCurve(readProfileTag(profile, 'gTRC'));
  } catch {
    return false;
  }
}
