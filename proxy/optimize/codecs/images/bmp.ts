// Decodes BMP, which sharp cannot read.
import { decode } from 'bmp-ts';
import type { RawImage } from './similarity.ts';

const HEADER_BYTES = 54;
/** A header of this size or larger can specify a colour space. */
const V4_HEADER_BYTES = 108;
const SRGB_SPACES = ['BGRs', ' niW', '\0\0\0\0'];

/**
 * Rejects the variants on which decoders disagree: run-length encoding can skip pixels, and bit masks or a fourth byte
 * can mean transparency.
 */
function isUnambiguous(file: Buffer): boolean {
  if (file.length < HEADER_BYTES || file.readUInt32LE(30) !== 0) return false;
  if (file.readUInt32LE(14) >= V4_HEADER_BYTES && !SRGB_SPACES.includes(file.toString('latin1', 70, 74))) return false;
  const pixels = file.subarray(file.readUInt32LE(10));
  const isOpaque = (alpha: number): boolean => pixels.every((value, index) => index % 4 < 3 || value === alpha);
  const bits = file.readUInt16LE(28);
  return bits === 32 ? isOpaque(0) || isOpaque(255) : bits !== 16;
}

/** Returns RGBA pixels whose alpha channel is meaningless. */
export function decodeBmp(file: Buffer, maxPixels: number): RawImage {
  if (!isUnambiguous(file)) throw new Error('it is a kind of BMP that browsers may render differently');
  const { data, width, height } = decode(file, { toRGBA: true, maxResolutionInMP: maxPixels / 1e6 });
  return { data, width, height, channels: 4 };
}
