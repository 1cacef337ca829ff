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
  example: { before: 'photo.jpg: image/jpeg', after: 'photo.jpg: image/jpeg, smaller' },

  imageBytes({ format, options, capabilities, allowFormat }) {
    if (format !== 'jpeg') return;
    return allowFormat({ for: 'photo', format, quality: qualityOf(format, options, capabilities) });
  },
};

export const recompressPng: Filter = {
  name: 'recompress_png',
  summary: 'Packs a PNG more tightly, with the same pixels.',
  risk: 'None known.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'chart.png: image/png', after: 'chart.png: image/png, smaller, the same pixels' },

  imageBytes: ({ format, allowFormat }) => (format === 'png' ? allowFormat({ for: 'graphic', format }) : undefined),
};

export const recompressWebp: Filter = {
  name: 'recompress_webp',
  summary: 'Encodes a lossy WebP again, at `webpRecompressionQuality`.',
  risk: 'It loses a little detail. Pixels read back from a canvas can differ.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.webp: image/webp', after: 'photo.webp: image/webp, smaller' },

  imageBytes({ format, options, capabilities, allowFormat }) {
    if (format !== 'webp') return;
    return allowFormat({ for: 'photo', format, quality: qualityOf(format, options, capabilities) });
  },
};
