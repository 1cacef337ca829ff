import type { Filter, PageContext } from '../../api/filter.ts';
import { withoutImports } from '../../engine/resources/stylesheet.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { whyNotPlainStylesheet } from '../../html/references.ts';
import type { Stylesheet } from '../../resources/assets.ts';
import { applied, type FilterOutcome, skipped } from '../../resources/outcome.ts';
import type { ElementReference } from '../../resources/reference.ts';
import { linksFor, whyNoLinks } from './import-links.ts';

type Link = ElementReference<Stylesheet>;

async function hoist(link: Link, flushWindow: FlushWindow, page: PageContext): Promise<FilterOutcome> {
  const { element, asset } = link;
  const imports = asset.css.imports.map(({ written, base, conditions }) => ({
    url: URL.parse(written, base.href)?.href ?? '',
    conditions,
  }));
  if (imports.length === 0) return;
  // A same-origin import that could not be flattened may import this sheet again, or depend on its folder.
  if (imports.some(({ url }) => url.startsWith(`${asset.url.origin}/`)))
    return skipped('it imports from its own origin');
  const obstacle =
    asset.css.whyNotMovableTo(asset.url) ??
    whyNotPlainStylesheet(element) ??
    page.lookups.whySheetsKeepPlaces() ??
    whyNoLinks(imports, element);
  if (obstacle) return skipped(obstacle);

  flushWindow.insert(linksFor(imports, element), element);
  await link.load(async () => withoutImports(asset));
  link.useVersionedUrl();
  return applied('the page links to its imports');
}

export const hoistCssImports: Filter = {
  name: 'hoist_css_imports',
  summary: 'Links the page to what a stylesheet imports from other origins, such as fonts, so that both load at once.',
  risk: 'A script that walks the rules of the stylesheet no longer finds the imports.',
  levels: ['core'],
  changesElements: true,
  example: {
    before: '<link rel="stylesheet" href="theme.css">',
    after:
      '<link rel="stylesheet" href="https://fonts.example/lora.css"><link rel="stylesheet" href="theme.css?wax-srv=HASH">',
  },
  loads: ['style'],

  async arrange(flushWindow, page) {
    const links = flushWindow.elements('link').flatMap(({ references }) => references as Link[]);
    for (const link of links) await link.runFilters([hoistCssImports], () => hoist(link, flushWindow, page));
    return undefined;
  },
};
