import type { Filter, FlushWindow, PageContext } from '../../api/index.ts';
import { applied } from '../../api/index.ts';
import { blockingResources, preconnectHeader, preloadHeader } from './render-blocking.ts';

const MAX_CONNECTIONS = 4;
/** A shorter value is a preference, such as a language. */
const SECRET = /^[^=;]*=\s*"?([^;"]{8,})/;

/** Some servers write a new session's id into every URL, in case the browser takes no cookies. */
function hasSessionInUrls(flushWindow: FlushWindow, { headers }: PageContext): boolean {
  const secrets = headers?.all('set-cookie').flatMap((cookie) => SECRET.exec(cookie)?.[1] ?? []) ?? [];
  const urls = flushWindow
    .allElements('link', 'script')
    .flatMap(({ references }) => references.map(({ url }) => url.href));
  return secrets.some((secret) => urls.some((url) => url.includes(secret)));
}

export const earlyHints: Filter = {
  name: 'early_hints',
  summary:
    "Sends a 103 response with the last view's blocking styles and scripts, or their hosts, while the origin is at work.",
  risk: 'When a file has changed, one view fetches the old version for nothing.',
  levels: ['max'],
  exposes: [],
  enables: 'earlyHints',
  loads: ['style', 'script'],
  example: {
    before: '<link rel="stylesheet" href="a.css">',
    after: '103 Early Hints\nLink: </a.css?wax-srv=HASH>; rel=preload; as=style',
  },

  finish(flushWindow, page) {
    if (!page.once('early hints')) return;
    // The hints may be sent to every visitor, and the browser's request for a hint lacks the header that selects a
    // tab's arm.
    const files = blockingResources(flushWindow, page);
    const versioned = files.filter(({ isVersioned, isPrivate }) => isVersioned && !isPrivate);
    const crossOrigin = files.filter(({ url, isVersioned }) => !isVersioned && url.origin !== page.url.origin);
    const connections = [...new Set(crossOrigin.map(preconnectHeader))].slice(0, MAX_CONNECTIONS);
    const links = [...connections, ...versioned.map((file) => preloadHeader(file, page))];
    page.storeEarlyHints(links, page.isAnonymous && !hasSessionInUrls(flushWindow, page));
    return links.length > 0 ? applied(`the next view gets ${links.length} early hints`) : undefined;
  },
};
