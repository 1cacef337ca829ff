// Filters that convert an image to a newer format, for browsers whose `Accept` header lists it.

import type { Filter, ImageDraft } from '../../api/index.ts';
import { qualityOf } from '../../api/index.ts';

/** WebP input is excluded: a second lossy codec would add its artefacts to those of the first, for little gain. */
function mayBePhoto({ format, encodeOptions: rewriteOptions }: ImageDraft): boolean {
  return format === 'jpeg' || rewriteOptions.findsPhotos === true;
}

export const convertJpegToWebp: Filter = {
  name: 'convert_jpeg_to_webp',
  summary: 'Serves photos as lossy WebP to browsers that accept it.',
  risk: 'They lose a little detail. Pixels read back from a canvas can differ.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.jpg: image/jpeg', after: 'photo.jpg: image/webp' },

  imageBytes(draft) {
    if (!draft.capabilities.webp || !mayBePhoto(draft)) return;
    return draft.allowFormat({
      for: 'photo',
      format: 'webp',
      quality: qualityOf('webp', draft.options, draft.capabilities),
    });
  },
};

export const convertToAvif: Filter = {
  name: 'convert_to_avif',
  summary: 'Serves photos as AVIF to browsers that accept it.',
  risk: 'They lose a little detail, and take about four times as long to encode as WebP.',
  levels: ['max'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.jpg: image/jpeg', after: 'photo.jpg: image/avif' },

  imageBytes(draft) {
    if (!draft.capabilities.avif || !mayBePhoto(draft)) return;
    return draft.allowFormat({
      for: 'photo',
      format: 'avif',
      quality: qualityOf('avif', draft.options, draft.capabilities),
    });
  },
};

export const convertToWebpLossless: Filter = {
  name: 'convert_to_webp_lossless',
  summary: 'Serves a PNG, a still GIF or a BMP as WebP with the same pixels, to browsers that accept it.',
  risk: 'None known.',
  levels: ['core'],
  exposes: [],
  changesImages: true,
  example: { before: 'chart.png: image/png', after: 'chart.png: image/webp' },

  imageBytes({ format, capabilities, allowFormat }) {
    const isGraphic = format === 'png' || format === 'gif' || format === 'bmp';
    return isGraphic && capabilities.webp ? allowFormat({ for: 'graphic', format: 'webp' }) : undefined;
  },
};

export const convertToWebpAnimated: Filter = {
  name: 'convert_to_webp_animated',
  summary: 'Serves an animated GIF as WebP to browsers that accept it: lossy if it is filmed, lossless if it is drawn.',
  risk: 'A filmed one loses a little detail.',
  levels: ['max'],
  exposes: [],
  changesImages: true,
  example: { before: 'spinner.gif: image/gif, animated', after: 'spinner.gif: image/webp, animated' },

  imageBytes({ format, options, capabilities, allowFormat }) {
    if (format !== 'gif' || !capabilities.webp) return;
    const quality = qualityOf('webp', options, capabilities, 'webpAnimatedRecompressionQuality');
    return allowFormat({ for: 'animation', format: 'webp', quality });
  },
};
