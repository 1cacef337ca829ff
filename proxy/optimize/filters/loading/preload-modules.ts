import type { Element, Filter, FlushWindow, PageContext, ScriptSummary } from '../../api/index.ts';
import { applied, optsOut, relationsOf, resolveReference } from '../../api/index.ts';
import { crossoriginParameter, linkTarget } from './render-blocking.ts';

const MAX_MODULES = 100;
/** Any other specifier needs an import map. */
const IS_URL = /^(?:\.{0,2}\/|https?:)/;

function importsOf(summary: ScriptSummary | undefined, base: URL): URL[] {
  const specifiers = summary?.imports.filter((specifier) => IS_URL.test(specifier)) ?? [];
  return specifiers.flatMap((specifier) => URL.parse(specifier, base.href) ?? []);
}

/** The static imports of a script, breadth first. */
function graphOf(script: Element, page: PageContext): URL[] {
  const { base } = script.scope;
  const entry = resolveReference(script.attribute('src') ?? '', base);
  const found = new Map<string, URL>();
  let level = importsOf(page.summaryOf(script), entry ?? base);
  while (level.length > 0 && found.size < MAX_MODULES) {
    const fresh = level
      .filter(({ href }) => href !== entry?.href && !found.has(href))
      .slice(0, MAX_MODULES - found.size);
    for (const url of fresh) found.set(url.href, url);
    level = fresh.flatMap((url) => importsOf(page.summaryOf(url), url));
  }
  return [...found.values()];
}

function preloadedIn(flushWindow: FlushWindow): (string | undefined)[] {
  const links = flushWindow.elements('link').filter((link) => relationsOf(link).includes('modulepreload'));
  return links.map((link) => resolveReference(link.attribute('href') ?? '', link.scope.base)?.href);
}

export const preloadModules: Filter = {
  name: 'preload_modules',
  summary:
    "Names all that a page's modules import in `Link` headers, so that it is fetched at once and not level by level.",
  risk: 'The modules compete with images sooner.',
  levels: ['max'],
  exposes: ['moduleTiming'],
  example: {
    before: '<script type="module" src="main.js"></script>',
    after: 'Link: </cart.js>; rel=modulepreload',
  },

  finish(flushWindow, page) {
    const modules = flushWindow
      .elements('script')
      .filter((script) => script.keyword('type') === 'module' && !optsOut(script));
    const known = new Set(preloadedIn(flushWindow));
    let count = 0;
    for (const script of modules) {
      const parameters = `rel=modulepreload${crossoriginParameter(script.keyword('crossorigin'))}`;
      for (const url of graphOf(script, page)) {
        // A header carries no nonce.
        if (known.has(url.href) || !script.scope.policy.allowsUrl('script', url)) continue;
        known.add(url.href);
        if (page.addLinkHeader(`${linkTarget(url, page)}; ${parameters}`)) count++;
      }
    }
    return count > 0 ? applied(`preloads ${count} imported ${count > 1 ? 'modules' : 'module'}`) : undefined;
  },
};
