import type { FilterFamily } from '../../api/index.ts';
import { adaptImageQuality } from './adapt-image-quality.ts';
import { convertBmp, convertGifToPng, convertPngToJpeg } from './convert.ts';
import { formatImages } from './format-images.ts';
import { inlineImages } from './inline-images.ts';
import { inlinePreviewImages } from './inline-preview-images.ts';
import { insertImageDimensions } from './insert-image-dimensions.ts';
import { convertJpegToProgressive, jpegSubsampling } from './jpeg-options.ts';
import { convertJpegToWebp, convertToAvif, convertToWebpAnimated, convertToWebpLossless } from './negotiate.ts';
import { recompressJpeg, recompressPng, recompressWebp } from './recompress.ts';
import { resizeImages } from './resize-images.ts';
import { responsiveImages } from './responsive-images.ts';
import { stripImageColorProfile, stripImageMetaData } from './strip.ts';

const RECOMPRESS_IMAGES = [
  convertGifToPng,
  convertJpegToProgressive,
  convertJpegToWebp,
  convertPngToJpeg,
  jpegSubsampling,
  recompressJpeg,
  recompressPng,
  recompressWebp,
  stripImageColorProfile,
  stripImageMetaData,
].map(({ name }) => name);

export const IMAGES: FilterFamily = {
  filters: [
    responsiveImages,
    resizeImages,
    insertImageDimensions,
    inlineImages,
    inlinePreviewImages,
    formatImages,
    recompressJpeg,
    recompressPng,
    recompressWebp,
    convertGifToPng,
    convertBmp,
    convertPngToJpeg,
    convertJpegToWebp,
    convertToWebpLossless,
    convertToWebpAnimated,
    convertToAvif,
    convertJpegToProgressive,
    jpegSubsampling,
    adaptImageQuality,
    stripImageMetaData,
    stripImageColorProfile,
  ],
  compounds: {
    recompress_images: RECOMPRESS_IMAGES,
    rewrite_images: [...RECOMPRESS_IMAGES, 'convert_to_webp_lossless', 'inline_images', 'resize_images'],
    resize_mobile_images: ['inline_preview_images'],
    insert_img_dimensions: ['insert_image_dimensions'],
  },
};

/** The filters that each switch of the `image` setting turns on when it is true, and off when it is false. */
export const IMAGE_SWITCHES = {
  webp: {
    on: [convertJpegToWebp.name, convertToWebpLossless.name],
    off: [convertJpegToWebp.name, convertToWebpLossless.name, convertToWebpAnimated.name],
  },
  avif: { on: [convertToAvif.name], off: [convertToAvif.name] },
  pjpeg: { on: [convertJpegToProgressive.name], off: [convertJpegToProgressive.name] },
};
