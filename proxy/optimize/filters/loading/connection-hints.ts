// Two filters that let the browser prepare connections to other hosts before it discovers their resources.
import type { Element, Filter, FilterOutcome, FlushWindow, PageContext } from '../../api/index.ts';
import { applied, relationsOf, resolveReference } from '../../api/index.ts';
import { fontOriginOf } from './font-services.ts';
import { isBlockingScript, isBlockingStylesheet } from './render-blocking.ts';

/** A connection costs both sides more than a DNS lookup does. */
const MAX_HINTS = { preconnect: 4, 'dns-prefetch': 8 };

interface Connection {
  readonly url: URL;
  /** Fonts use a separate connection, without credentials. */
  readonly isForFonts?: boolean;
}

function urlsIn(element: Element): URL[] {
  const url = resolveReference(element.current(element.name === 'link' ? 'href' : 'src') ?? '', element.scope.base);
  return url ? [url] : [];
}

function insertHints(
  rel: keyof typeof MAX_HINTS,
  connections: readonly Connection[],
  flushWindow: FlushWindow,
  page: PageContext,
): FilterOutcome {
  const policy = flushWindow.tokens.at(-1)?.scope.policy;
  const hinted = flushWindow
    .elements('link')
    .filter((link) => relationsOf(link).some((relation) => relation === rel || relation === 'preconnect'))
    .flatMap(urlsIn)
    .map(({ origin }) => origin);
  // A hint counts as a request under `default-src`.
  const links = connections
    .filter(({ url }) => url.origin !== page.url.origin && !hinted.includes(url.origin))
    .filter(({ url }) => policy?.allowsUrl('connect', new URL(url.origin)))
    .map(({ url, isForFonts }) => `<${url.origin}>; rel=${rel}${isForFonts ? '; crossorigin' : ''}`);
  const added = [...new Set(links)].slice(0, MAX_HINTS[rel]).filter((link) => page.addLinkHeader(link));
  return added.length > 0 ? applied(`added ${added.length} ${rel} ${added.length > 1 ? 'hints' : 'hint'}`) : undefined;
}

/** The hosts that a stylesheet refers to, which the browser discovers only after it has parsed that sheet. */
function connectionsOfSheet(link: Element, page: PageContext): Connection[] {
  const css = page.sheetOf(link)?.css;
  const parts = [...(css?.imports ?? []), ...(css?.urls.filter(({ inFontFace }) => inFontFace) ?? [])];
  const named = parts.flatMap((part) => {
    const url = resolveReference(part.written, part.base);
    return url ? [{ url, isForFonts: part.kind === 'url' }] : [];
  });
  const services = [...urlsIn(link), ...named.map(({ url }) => url)].flatMap((url) => fontOriginOf(url) ?? []);
  return [...named, ...services.map((url) => ({ url, isForFonts: true }))];
}

export const insertPreconnect: Filter = {
  name: 'insert_preconnect',
  summary: "Connects early to the other hosts that a page's fonts, imports and blocking scripts come from.",
  risk: 'A host sees a connection even if the page then uses none of its fonts.',
  levels: ['max'],
  exposes: [],
  loads: ['style'],
  example: {
    before: '<link rel="stylesheet" href="https://fonts.googleapis.com/css?family=Lato">',
    after: 'Link: <https://fonts.gstatic.com>; rel=preconnect; crossorigin',
  },

  finish(flushWindow, page) {
    const sheets = flushWindow.elements('link').filter(isBlockingStylesheet);
    const scripts = flushWindow
      .elements('script')
      .filter((tag) => tag.place.section === 'body' && isBlockingScript(tag));
    const connections = [
      ...sheets.flatMap((link) => connectionsOfSheet(link, page)),
      ...scripts.flatMap(urlsIn).map((url) => ({ url })),
    ];
    return insertHints('preconnect', connections, flushWindow, page);
  },
};

export const insertDnsPrefetch: Filter = {
  name: 'insert_dns_prefetch',
  summary: 'Has the browser look up the names of the other hosts that the body takes files from.',
  risk: 'A name is looked up even if its file is never loaded.',
  levels: [],
  exposes: [],
  example: {
    before: '<body><img src="https://cdn.example/a.jpg">',
    after: 'Link: <https://cdn.example>; rel=dns-prefetch',
  },

  finish(flushWindow, page) {
    const elements = flushWindow.elements('img', 'script', 'iframe', 'video', 'audio', 'source', 'embed', 'link');
    const loading = elements.filter((element) => element.name !== 'link' || isBlockingStylesheet(element));
    const inHead = loading
      .filter(({ place }) => place.section === 'head')
      .flatMap(urlsIn)
      .map(({ host }) => host);
    const urls = loading.flatMap(urlsIn).filter(({ host }) => !inHead.includes(host));
    return insertHints(
      'dns-prefetch',
      urls.map((url) => ({ url })),
      flushWindow,
      page,
    );
  },
};
