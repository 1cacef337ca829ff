import type { ElementReference, Filter, FilterOutcome, PageContext, Stylesheet } from '../../api/index.ts';
import { applied, serializeTag, skipped, whyNotPlainStylesheet } from '../../api/index.ts';

export function inlineStylesheet(link: ElementReference<Stylesheet>, page: PageContext): FilterOutcome {
  const { element, asset } = link;
  const { base } = element.scope;
  const text = asset.css.textAt(base);
  const obstacle =
    whyNotPlainStylesheet(element) ?? asset.css.whyNotMovableTo(base) ?? page.whyNotInline('style', text, element);
  if (obstacle) return skipped(obstacle);

  link.replaceElement(
    serializeTag('style', { media: element.attribute('media'), nonce: element.attribute('nonce') }, text),
  );
  return applied('put into the page');
}

export const inlineCss: Filter = {
  name: 'inline_css',
  summary: 'Puts small stylesheets into the page.',
  risk: 'They are sent again with every page, and a script can no longer find their link.',
  levels: ['core'],
  exposes: ['styleElement', 'styleUrl'],
  example: { before: '<link rel="stylesheet" href="small.css">', after: '<style>h1{color:teal}</style>' },

  loads: ['style'],
  reference(link: ElementReference<Stylesheet>, page: PageContext) {
    const { body, filterConfig } = link.asset;
    const isLarge = body.length > filterConfig.options.cssInlineMaxBytes;
    return isLarge ? skipped('it is larger than cssInlineMaxBytes') : inlineStylesheet(link, page);
  },
};
