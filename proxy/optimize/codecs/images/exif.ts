const X_RESOLUTION = 0x011a;
const EXIF_DIRECTORY = 0x8769;
const PIXEL_WIDTH = 0xa002;
const SHORT = 3;
const CSS_DPI = 72;

/**
 * Whether EXIF data gives an image a layout width other than its pixel width. Browsers use that width when it agrees
 * with the EXIF resolution (HTML, "preferred density-corrected dimensions").
 */
export function hasDensityCorrectedSize(exif: Buffer, width: number): boolean {
  const tiff = exif.subarray(exif.toString('latin1', 0, 4) === 'Exif' ? 6 : 0);
  const isLittleEndian = tiff.toString('latin1', 0, 2) === 'II';
  const read = (at: number, bytes: number): number =>
    isLittleEndian ? tiff.readUIntLE(at, bytes) : tiff.readUIntBE(at, bytes);
  const readTag = (directory: number, tag: number): number => {
    for (let at = directory + 2, left = read(directory, 2); left > 0; at += 12, left--) {
      if (read(at, 2) === tag) return read(at + 8, read(at + 2, 2) === SHORT ? 2 : 4);
    }
    throw new Error('there is no such tag');
  };
  try {
    const resolutionOffset = readTag(read(4, 4), X_RESOLUTION);
    const exifWidth = readTag(readTag(read(4, 4), EXIF_DIRECTORY), PIXEL_WIDTH);
    const dpi = read(resolutionOffset, 4) / read(resolutionOffset + 4, 4);
    return exifWidth !== width && Math.round((width * CSS_DPI) / dpi) === exifWidth;
  } catch {
    return false;
  }
}
