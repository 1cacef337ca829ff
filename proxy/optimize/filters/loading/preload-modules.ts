import type { Filter, PageContext } from '../../api/filter.ts';
import { type Element, serializeTag } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { optsOut, relationsOf } from '../../html/references.ts';
import { applied, skipped } from '../../resources/outcome.ts';
import { resolveReference } from '../../resources/reference.ts';

const MAX_MODULES = 100;
/** Any other specifier needs an import map. */
const IS_URL = /^(?:\.{0,2}\/|https?:)/;

async function importsOf(text: Buffer | string, base: URL, page: PageContext, isPrivate: boolean): Promise<URL[]> {
  const { meta } = await page.resources.codecsFor({ isPrivate }).run('listImports', text);
  return meta
    .filter((specifier) => IS_URL.test(specifier))
    .flatMap((specifier) => URL.parse(specifier, base.href) ?? []);
}

/** A module that cannot be fetched or parsed contributes no imports. */
async function importsAt(url: URL, page: PageContext): Promise<URL[]> {
  try {
    const { source } = await page.resources.original(url, 'script');
    return await importsOf(source.body, url, page, source.isPrivate);
  } catch {
    return [];
  }
}

/** The static imports of a script, breadth first. */
async function graphOf(script: Element, page: PageContext): Promise<URL[]> {
  const { base } = script.scope;
  const entry = resolveReference(script.attribute('src') ?? '', base);
  const found = new Map<string, URL>();
  let level = entry ? await importsAt(entry, page) : await importsOf(script.text, base, page, true);
  while (level.length > 0 && found.size < MAX_MODULES) {
    const fresh = level
      .filter(({ href }) => href !== entry?.href && !found.has(href))
      .slice(0, MAX_MODULES - found.size);
    for (const url of fresh) found.set(url.href, url);
    level = (await Promise.all(fresh.map((url) => importsAt(url, page)))).flat();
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
    "Names all that a page's modules import in `modulepreload` links, so that it is fetched at once and not level by level.",
  risk: 'The modules compete with images sooner.',
  levels: ['max'],
  changesElements: true,
  example: {
    before: '<script type="module" src="main.js"></script>',
    after:
      '<link rel="modulepreload" href="https://shop.example/cart.js"><script type="module" src="main.js"></script>',
  },

  async finish(flushWindow, page) {
    const scripts = flushWindow.elements('script');
    const modules = scripts.filter((script) => script.keyword('type') === 'module' && !optsOut(script));
    // A module that loads before an import map makes the browser ignore that map.
    const hasMap = scripts.some((script) => /importmap/.test(`${script.keyword('type')} ${script.rawText}`));
    if (hasMap) page.once('modules');
    const anchor = page.headAnchor(flushWindow);
    if (modules.length === 0 || !anchor) return;
    if (!page.once('modules')) return hasMap ? skipped('the page has an import map') : undefined;

    const known = new Set(preloadedIn(flushWindow));
    const graphs = await page.wait(Promise.all(modules.map((script) => graphOf(script, page))));
    let count = 0;
    for (const [index, script] of modules.entries()) {
      const [nonce, crossorigin] = [script.attribute('nonce'), script.attribute('crossorigin')];
      const place = script.place.section === 'head' ? script : (flushWindow.elements('body')[0] ?? anchor);
      for (const url of graphs[index] ?? []) {
        if (known.has(url.href) || !place.scope.policy.allowsUrl('script', url, nonce)) continue;
        known.add(url.href);
        place.insertBefore(serializeTag('link', { rel: 'modulepreload', href: url.href, crossorigin, nonce }));
        count++;
      }
    }
    return count > 0 ? applied(`preloads ${count} imported ${count > 1 ? 'modules' : 'module'}`) : undefined;
  },
};
