import type { Filter, Image, Reference } from '../../api/index.ts';
import { applied, ElementReference, skipped } from '../../api/index.ts';

/** Recompression rarely shrinks an image by more than this, so the page does not wait for a larger one to be tried. */
const MAX_COMPRESSION_RATIO = 4;
const PLAIN_ATTRIBUTES = ['src', 'alt', 'title', 'width', 'height', 'class', 'style', 'border', 'align', 'decoding'];

export const inlineImages: Filter = {
  name: 'inline_images',
  summary: 'Puts tiny images into the page, or into their stylesheet, as data URLs.',
  risk: "They are sent again with every page, and a script that reads an image's URL finds data.",
  levels: ['core'],
  exposes: ['imageUrl'],
  changesImages: true,
  example: { before: '<img src="dot.png">', after: '<img src="data:image/png;base64,iVBOR…">' },

  loads: ['image'],
  async reference(image: Reference<Image>, host) {
    const limit = host.inlineLimit(image);
    const inPage = image instanceof ElementReference;
    if (limit === 0) return inPage ? skipped("imageInlineMaxBytes or the page's policy allows no data URL") : undefined;
    const tooLarge = skipped(`it is larger than ${inPage ? 'imageInlineMaxBytes' : 'cssImageInlineMaxBytes'}`);
    if (image.asset.body.length > limit * MAX_COMPRESSION_RATIO) return tooLarge;
    if (inPage && image.element.current('srcset')) return skipped('it may not be loaded at all');
    if (image.written.includes('#')) return skipped('its URL has a fragment');
    if (inPage && (image.element.name !== 'img' || !image.element.hasOnly(...PLAIN_ATTRIBUTES))) {
      return skipped('it may not be loaded at all, or a script may read its URL');
    }

    const { type, body } = await host.encode(image.asset);
    if (body.length > limit) return tooLarge;
    image.inlineAsDataUrl(type.replace(/["'\s]/g, ''), body);
    return applied(`embedded as ${body.length} bytes`);
  },
};
