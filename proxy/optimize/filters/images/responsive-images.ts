import type { Filter } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';
import { candidatesFor } from './declared-size.ts';
import { onPlainImages } from './image-usage.ts';

/** In a `srcset`, a space ends a URL, and a comma at either end is not part of it. */
const LISTABLE = /^[^\s,]\S*$/;

export const responsiveImages: Filter = {
  name: 'responsive_images',
  summary: 'Gives an image with a `width` or `height` a `srcset`, with a file for each of `responsiveImageDensities`.',
  risk: 'A script that sets its `src` no longer changes the picture, and one that enlarges it gets too few pixels.',
  levels: ['testing'],
  exposes: ['imageAttribute', 'imageSource', 'imagePixels'],
  changesImages: true,
  example: {
    before: '<img src="a.jpg" width="100">',
    after: '<img srcset="a.jpg?wax-srv=HASH 1x, … 1.5x, … 2x, … 3x" src="a.jpg" width="100">',
  },

  ...onPlainImages(async (plainImage) => {
    const { image, element } = plainImage;
    const all = await candidatesFor(plainImage);
    if (all.length === 0) return undefined;
    if (!all[0]?.cover) return skipped('it has no pixels to spare');
    if (!LISTABLE.test(image.written.trim())) return skipped('its URL cannot stand in a srcset');

    // The first candidate that needs the full-size image also serves all higher densities.
    const candidates = all.filter((_, index) => index === 0 || all[index - 1]?.cover);
    const urls = candidates.map(({ cover }) => image.variantUrl(cover ? { cover } : {}));
    element.set('srcset', candidates.map(({ density }, index) => `${urls[index]} ${density}x`).join(', '));
    return applied(`offered for densities ${candidates.map(({ density }) => density).join(', ')}`);
  }),
};
