// Filters that encode an image again in its own format.
import type { Filter } from '../../api/index.ts';
import { qualityOf } from '../../api/index.ts';

export const recompressJpeg: Filter = {
  name: 'recompress_jpeg',
  summary: 'Encodes a JPEG again, at `jpegRecompressionQuality`.',
  risk: 'It loses a little detail. Pixels read back from a canvas can differ.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.jpg: JPEG at quality 98', after: 'photo.jpg: JPEG at quality 85' },

  imageBytes({ format, options, capabilities, allowFormat: offer }) {
    if (format !== 'jpeg') return;
    return offer({ for: 'photo', format, quality: qualityOf(format, options, capabilities) });
  },
};

export const recompressPng: Filter = {
  name: 'recompress_png',
  summary: 'Packs a PNG more tightly, with the same pixels.',
  risk: 'None known.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'chart.png: loosely packed', after: 'chart.png: tightly packed' },

  imageBytes: ({ format, allowFormat: offer }) => (format === 'png' ? offer({ for: 'graphic', format }) : undefined),
};

export const recompressWebp: Filter = {
  name: 'recompress_webp',
  summary: 'Encodes a lossy WebP again, at `webpRecompressionQuality`.',
  risk: 'It loses a little detail. Pixels read back from a canvas can differ.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.webp: WebP at quality 95', after: 'photo.webp: WebP at quality 80' },

  imageBytes({ format, options, capabilities, allowFormat: offer }) {
    if (format !== 'webp') return;
    return offer({ for: 'photo', format, quality: qualityOf(format, options, capabilities) });
  },
};
