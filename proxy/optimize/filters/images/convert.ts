// Filters that convert an image to another format that every browser supports.

import type { Filter, ImageDraft } from '../../api/index.ts';
import { applied, qualityOf, skipped } from '../../api/index.ts';

function allowLossy({ configure, allowFormat, options, capabilities }: ImageDraft): undefined {
  allowFormat({ for: 'photo', format: 'jpeg', quality: qualityOf('jpeg', options, capabilities) });
  return configure({ findsPhotos: true }, ({ route }) =>
    route?.for === 'photo' && route.format !== 'jpeg' ? applied('taken for a photo') : undefined,
  );
}

export const convertGifToPng: Filter = {
  name: 'convert_gif_to_png',
  summary: 'Serves a still GIF as PNG, with the same pixels.',
  risk: 'None known.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'logo.gif: image/gif', after: 'logo.gif: image/png' },

  imageBytes: ({ format, allowFormat }) =>
    format === 'gif' ? allowFormat({ for: 'graphic', format: 'png' }) : undefined,
};

export const convertPngToJpeg: Filter = {
  name: 'convert_png_to_jpeg',
  summary: 'Treats a PNG or GIF that holds a photo as a JPEG, if that halves it. Graphics stay lossless.',
  risk: 'It loses a little detail, which matters to a script that reads data out of its pixels.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'portrait.png: image/png', after: 'portrait.png: image/jpeg' },

  imageBytes(draft) {
    if (draft.format !== 'png' && draft.format !== 'gif') return;
    // Height maps and masks need their exact pixels. Only with extend_cache_images does Wax tell them from a page's images.
    const mayBeData = draft.mayBeData && draft.filterConfig.filters.includes('extend_cache_images');
    return mayBeData ? skipped('a script may have loaded it for its exact pixels') : allowLossy(draft);
  },
};

export const convertBmp: Filter = {
  name: 'convert_bmp',
  summary: 'Serves a BMP as JPEG if it holds a photo, and otherwise as PNG.',
  risk: 'A photo loses a little detail.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'scan.bmp: image/bmp', after: 'scan.bmp: image/jpeg' },

  imageBytes(draft) {
    if (draft.format !== 'bmp') return;
    draft.allowFormat({ for: 'graphic', format: 'png' });
    return allowLossy(draft);
  },
};
