import type { Filter, FilterOutcome, RecompressResult } from '../../api/index.ts';
import { applied } from '../../api/index.ts';

function report({ route, quality }: RecompressResult): FilterOutcome {
  return quality === route?.quality
    ? undefined
    : applied(`quality ${quality} is enough, in place of ${route?.quality}`);
}

export const adaptImageQuality: Filter = {
  name: 'adapt_image_quality',
  summary: 'Lowers the quality of each photo as far as `imageQualityTarget` allows, by measuring what it loses.',
  risk: "Photos lose their finest grain. A page's graphics lose the colour under transparent pixels, which WebGL can see.",
  levels: ['max'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.jpg: image/jpeg', after: 'photo.jpg: image/avif, smaller than without this filter' },

  imageBytes({ encodeOptions: rewriteOptions, options, mayBeData, configure }) {
    if (rewriteOptions.routes.length === 0) return;
    return configure({ target: options.imageQualityTarget, dropsHiddenColour: !mayBeData }, report);
  },
};
