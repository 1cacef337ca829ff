// Runs pages through selected filters, over real sockets.
import { expect } from 'vitest';
import { startOrigin } from './origin.ts';

/** Tells `wax` that browsers have requested the site's images, and any `others`. Until then it fetches none for a page. */
export function withImagesSeen(wax, site, others = []) {
  const paths = Object.keys(site.files).filter((path) => /\.(?:jpe?g|png|gif|webp|avif|svg|bmp)(?:\?|$)/.test(path));
  for (const path of [...paths, ...others]) wax.engine.urlFacts.noteCacheableImage(new URL(path, site.url));
  return site;
}

/**
 * Serves `files` from a new origin, and requests `/` through `wax` with only `filters` enabled (a list as in
 * `PageSpeedFilters`). Returns the page's text, and functions to fetch its URLs and to read its record.
 */
export async function visitWithFilters(wax, filters, files, headers = {}) {
  const site = await startOrigin(typeof files === 'string' ? { '/': files } : files);
  withImagesSeen(wax, site);
  const response = await wax.visit(site.url, { PageSpeedFilters: filters, ...headers });
  const absolute = (url) => new URL(url.replaceAll('&amp;', '&'), site.url).href;
  return {
    site,
    response,
    text: response.text,
    fetch: (url, as, extraHeaders) =>
      wax.send(absolute(url), { as, headers: { PageSpeedFilters: filters, ...extraHeaders } }),
    /** The filter notes for a path, by default the page itself, each as `filter: outcome: detail`. */
    notes: (path = '/') =>
      (wax.recordOf(response).resources.find(({ url }) => url === absolute(path))?.notes ?? []).map(
        ({ filter, outcome, detail }) => `${filter}: ${outcome}: ${detail}`,
      ),
  };
}

/** Expects `filters` to turn the page `before` into `after`, and a second pass to change nothing more. */
export async function expectRewrite(wax, filters, before, after, files = {}) {
  const first = await visitWithFilters(wax, filters, { ...files, '/': before });
  expect(first.text).toBe(after);
  if (after !== before) expect((await visitWithFilters(wax, filters, { ...files, '/': after })).text).toBe(after);
  return first;
}
