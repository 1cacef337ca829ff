import type { ElementReference, Filter, FilterOutcome, FlushWindow, Stylesheet } from '../../api/index.ts';
import { applied, skipped, whyNotPlainStylesheet, withoutImports } from '../../api/index.ts';
import { linksFor, whyNoLinks } from './import-links.ts';

type Link = ElementReference<Stylesheet>;

async function hoist(link: Link, flushWindow: FlushWindow): Promise<FilterOutcome> {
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
    asset.css.whyNotMovableTo(asset.url) ?? whyNotPlainStylesheet(element) ?? whyNoLinks(imports, element);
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
  exposes: ['styleElement', 'styleUrl'],
  example: {
    before: '<link rel="stylesheet" href="theme.css">',
    after:
      '<link rel="stylesheet" href="https://fonts.example/lora.css"><link rel="stylesheet" href="theme.css?wax-srv=HASH">',
  },
  loads: ['style'],

  async afterLoad(flushWindow) {
    const links = flushWindow.elements('link').flatMap(({ references }) => references as Link[]);
    for (const link of links) await link.runFilter(hoistCssImports, () => hoist(link, flushWindow));
    return undefined;
  },
};
