// Finds the smallest encoding of an image among those that the options allow.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import { coveringSize, type ImageSize } from '../../resources/image-options.ts';
import { isExifChunk, isIccProfileChunk, isMetadataChunk, removeChunks } from './chunks.ts';
import { canEncodeSize, type EncoderSettings, encodeWithSharp } from './encoders.ts';
import {
  IMAGE_OUTPUT_FORMATS,
  type ImageConversion,
  type RecompressOptions,
  type RecompressResult,
} from './options.ts';
import { isOpaque, looksLikePhoto, toRawImage } from './pixels.ts';
import { encodeToTarget } from './quality.ts';
import { openSourceImage, type SourceImage } from './source-image.ts';

/** In an image this small the format's headers matter, so every conversion is tried. */
const SMALL_IMAGE_PIXELS = 40_000;
/** Measuring similarity takes about fifteen bytes of memory per pixel. */
const MAX_MEASURED_PIXELS = 12_000_000;
/** A graphic is encoded as a lossy photo only if the result is below this fraction of its size. */
const MAX_LOSSY_SHARE = 0.5;

type Result = StoreEntry<RecompressResult>;

async function convert(
  original: SourceImage,
  options: RecompressOptions,
  conversion: ImageConversion,
  scaledTo?: ImageSize,
): Promise<Result> {
  const { metadata, profile } = original;
  const open = () =>
    scaledTo ? original.open().resize({ ...scaledTo, fit: 'fill', fastShrinkOnLoad: false }) : original.open();
  const { width, height } = scaledTo ?? original.size;
  const settings: EncoderSettings = {
    ...conversion,
    progressive: options.progressive,
    dropsHiddenColour: options.dropsHiddenColour,
    // If the original has subsampled chroma, full chroma resolution would only waste bytes.
    subsampled: options.subsampled || metadata.chromaSubsampling === '4:2:0',
    pixels: width * height * (metadata.pages ?? 1),
    hasPalette: metadata.isPalette && !scaledTo,
  };
  const encodeFull = (quality?: number): Promise<Buffer> => {
    const image = open();
    if (profile === 'other' || (profile && !options.dropsProfile)) image.keepIccProfile();
    if (!options.dropsMetadata && metadata.exif) image.keepExif();
    if (!options.dropsMetadata && metadata.xmp) image.keepXmp();
    return encodeWithSharp(image, { ...settings, quality });
  };

  const target = settings.pixels <= MAX_MEASURED_PIXELS ? options.target : undefined;
  if (conversion.for !== 'photo' || conversion.quality === undefined || target === undefined) {
    return {
      meta: { route: conversion, quality: conversion.quality, scaledTo },
      body: await encodeFull(conversion.quality),
    };
  }
  const pixels = await toRawImage(open());
  const { quality, body } = await encodeToTarget({
    pixels,
    settings: { ...settings, quality: conversion.quality },
    target,
    encodeFull,
  });
  return { meta: { route: conversion, quality, scaledTo }, body };
}

/** Strips the metadata and profile that the options allow, without re-encoding. */
function stripMetadata({ file, chunks, metadata, profile }: SourceImage, options: RecompressOptions): Result {
  const isRotated = (metadata.orientation ?? 1) > 1;
  const metadataChunks = chunks.filter(
    (chunk) => options.dropsMetadata && isMetadataChunk(chunk) && !(isRotated && isExifChunk(chunk)),
  );
  // In a PNG, gAMA and cHRM would take effect once the profile is gone.
  const mayDrop = options.dropsProfile && profile === 'srgb' && !chunks.some(({ type }) => /gAMA|cHRM/.test(type));
  const profiles = chunks.filter((chunk) => mayDrop && isIccProfileChunk(chunk));
  const dropped = [...metadataChunks, ...profiles].sort((a, b) => a.start - b.start);
  const meta = { droppedMetadata: metadataChunks.length > 0, droppedProfile: profiles.length > 0 };
  return { meta, body: removeChunks(file, dropped) };
}

/** The conversion closest to the original format, for an image that has to be scaled. */
function sameFormatConversion({ format, kind }: SourceImage, options: RecompressOptions): ImageConversion {
  if (kind === 'animation') return { for: kind, format: format === 'gif' ? 'gif' : 'webp' };
  if (kind === 'photo')
    return { for: kind, format: format === 'jpeg' ? 'jpeg' : 'webp', quality: options.fallbackQuality };
  return { for: kind, format: format === 'webp' ? 'webp' : 'png' };
}

/** The conversions that apply to an image, best first. */
async function listConversions(
  original: SourceImage,
  options: RecompressOptions,
  size: ImageSize,
): Promise<ImageConversion[]> {
  const allowedFor = (kind: ImageConversion['for']): ImageConversion[] =>
    options.routes
      .filter((conversion) => conversion.for === kind && canEncodeSize(conversion.format, size))
      .sort((a, b) => IMAGE_OUTPUT_FORMATS.indexOf(a.format) - IMAGE_OUTPUT_FORMATS.indexOf(b.format));
  const sameKind = allowedFor(original.kind);
  if (original.kind === 'animation' && sameKind.length > 0) {
    const isPhotographic = looksLikePhoto(await toRawImage(original.open()));
    return sameKind.map((conversion) => (isPhotographic ? conversion : { ...conversion, quality: undefined }));
  }
  if (original.kind !== 'graphic' || !options.findsPhotos) return sameKind;

  const pixels = await toRawImage(original.open());
  const lossy = looksLikePhoto(pixels) ? allowedFor('photo') : [];
  return [...lossy.filter(({ format }) => format !== 'jpeg' || isOpaque(pixels)), ...sameKind];
}

function scaledSize({ size, kind }: SourceImage, { cover, limits }: RecompressOptions): ImageSize | undefined {
  if (!cover || kind === 'animation') return undefined;
  const scaled = coveringSize(size, cover);
  return 100 * scaled.width * scaled.height < limits.areaPercent * size.width * size.height ? scaled : undefined;
}

/**
 * Returns an empty body if nothing is smaller than the original. Throws the reason if the image must not be re-encoded.
 */
export async function recompressImage(file: Buffer, options: RecompressOptions): Promise<Result> {
  const original = await openSourceImage(file, options.limits.pixels);
  const { kind } = original;
  const scaled = options.size ?? scaledSize(original, options);
  if (options.forced) {
    if (kind === 'animation' && options.forced.format !== 'gif') throw new Error('it is animated');
    return convert(original, options, { ...options.forced, for: kind }, scaled);
  }

  const size = scaled ?? original.size;
  const conversions = await listConversions(original, options, size);
  if (scaled && !conversions.some((conversion) => conversion.for === kind))
    conversions.push(sameFormatConversion(original, options));
  if (options.size) return convert(original, options, conversions[0] as ImageConversion, scaled);
  if (kind === 'animation' && conversions.length === 0) throw new Error('it is animated');

  let best = stripMetadata(original, options);
  for (const conversion of conversions) {
    const share = Math.min(conversion.for === kind ? 1 : MAX_LOSSY_SHARE, options.limits.bytesPercent / 100);
    // Scaling adds new colours to a graphic's edges, which can cost more bytes than it saves, so also try the original
    // size.
    for (const scaledTo of scaled && conversion.for === 'graphic' ? [scaled, undefined] : [scaled]) {
      const result = await convert(original, options, conversion, scaledTo);
      if (result.body.length < Math.min(best.body.length, share * file.length)) best = result;
    }
    if (best.meta.route && size.width * size.height > SMALL_IMAGE_PIXELS) break;
  }
  return best.body.length < file.length ? best : { ...best, body: Buffer.alloc(0) };
}
