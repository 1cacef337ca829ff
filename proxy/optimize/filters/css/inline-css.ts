import type { Filter, PageContext } from '../../api/filter.ts';
import { serializeTag } from '../../html/element.ts';
import { whyNotPlainStylesheet } from '../../html/references.ts';
import type { Stylesheet } from '../../resources/assets.ts';
import { applied, type FilterOutcome, skipped } from '../../resources/outcome.ts';
import type { ElementReference } from '../../resources/reference.ts';

export function inlineStylesheet(link: ElementReference<Stylesheet>, page: PageContext): FilterOutcome {
  const { element, asset } = link;
  const { base } = element.scope;
  const text = asset.css.textAt(base);
  const obstacle =
    whyNotPlainStylesheet(element) ??
    asset.css.whyNotMovableTo(base) ??
    page.whySheetStays(link) ??
    page.whyNotInline('style', text, element);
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
  changesElements: true,
  example: { before: '<link rel="stylesheet" href="small.css">', after: '<style>h1{color:teal}</style>' },

  stylesheetLink(link, page) {
    const { body, filterConfig } = link.asset;
    const isLarge = body.length > filterConfig.options.cssInlineMaxBytes;
    return isLarge ? skipped('it is larger than cssInlineMaxBytes') : inlineStylesheet(link, page);
  },
};
