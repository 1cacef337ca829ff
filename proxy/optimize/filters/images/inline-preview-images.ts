import type { Filter } from '../../api/index.ts';
import { applied, maxPixelsOf, skipped } from '../../api/index.ts';
import { onPlainImages } from './image-usage.ts';

export const inlinePreviewImages: Filter = {
  name: 'inline_preview_images',
  summary: 'Shows a blur of each opaque image, as its background, until it has loaded. It needs no script.',
  risk: 'Each adds some hundred bytes to the page, and stays behind a transparent picture that a script puts there.',
  levels: ['testing'],
  exposes: ['imageAttribute', 'styleAttribute'],
  changesImages: true,
  example: {
    before: '<img src="a.jpg" width="640" height="480">',
    after: '<img style="background:url(data:image/webp;base64,UklG…) 0 0/100% 100% content-box" src="a.jpg" …>',
  },

  ...onPlainImages(async ({ image, element, page, style }) => {
    const { body, filterConfig } = image.asset;
    const { options } = filterConfig;
    const most = options.maxInlinedPreviewImagesIndex;
    if (body.length < options.minImageSizeLowResolutionBytes) return undefined;
    if (body.length > options.maxImageSizeLowResolutionBytes)
      return skipped('it is larger than maxImageSizeLowResolutionBytes');
    if (most >= 0 && page.flushWindow.allElements('img').indexOf(element) >= most)
      return skipped('it comes after maxInlinedPreviewImagesIndex');
    if (!element.current('width') || !element.current('height')) return skipped('it has no box until it has loaded');
    const { policy } = element.scope;
    if (!policy.allowsDataImages || !policy.allowsInline('attribute'))
      return skipped("the page's policy forbids a preview");
    const clash = (await style()).find(
      ([property, value]) =>
        /^(?:background|all)/.test(property) || (property === 'object-fit' && !/fill|cover/.test(value)),
    );
    if (clash) return skipped(`a preview would clash with its ${clash[0]}`);

    const preview = await page.wait(
      page.resources.codecsFor(image.asset).run('previewImage', body, maxPixelsOf(options)),
    );
    const background = `background:url(data:image/webp;base64,${preview.body.toString('base64')}) 0 0/100% 100% content-box`;
    element.set('style', [background, element.current('style')].filter(Boolean).join(';'));
    return applied(`a preview of ${preview.body.length} bytes stands in for it`);
  }),
};
