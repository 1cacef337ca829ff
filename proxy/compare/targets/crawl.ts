// `--crawl`: finds pages by following links in the browser, so that links added by scripts are found too.
import type { Harness, VariantProxy } from '../harness/harness.ts';
import { BrowserVisit, createTargetState, PageLoadError, RedirectError } from '../harness/visit/visit.ts';
import { isSamePage } from './redirects.ts';

/** Links that would have side effects if a logged-in user followed them. */
const SIDE_EFFECT_LINK =
  /log[-_]?(?:out|off)|sign[-_]?(?:out|off)|delete|remove|destroy|unsubscribe|cancel|add[-_]to[-_]cart/i;
const NOT_A_PAGE = /\.(?!(?:x?html?|php|aspx?|jsp|cfm)$)[a-z][a-z\d]{1,3}$/i;
/** Limits the visits per page wanted, since a broken link costs a visit without yielding a page. */
const MAX_VISITS_PER_PAGE = 3;

export interface CrawlOptions {
  readonly depth: number;
  readonly maxPages: number;
  readonly onStatus: (message: string) => void;
  readonly warn: (message: string) => void;
}

function withoutFragment(url: string): string {
  return url.split('#', 1)[0] ?? url;
}

function isWorthFollowing(link: string, from: string): boolean {
  const url = URL.parse(link);
  return (
    url?.origin === new URL(from).origin &&
    !NOT_A_PAGE.test(url.pathname) &&
    !SIDE_EFFECT_LINK.test(url.pathname + url.search)
  );
}

/** Loads a URL, and returns its final URL after redirects and the links on that page. */
function collectLinks(
  harness: Harness,
  variantProxy: VariantProxy,
  url: string,
): Promise<{ finalUrl: string; links: string[] }> {
  const targetState = createTargetState({ url, device: harness.conditions.devices[0] ?? 'desktop' });
  return BrowserVisit.run(harness, variantProxy, targetState, { mode: 'record' }, async (visit) => {
    const tab = await visit.openTab();
    await visit.load(tab, 'first').catch((error) => {
      if (!(error instanceof RedirectError)) throw error;
    });
    const links = await visit.withTimeout(tab.callProbe('listLinks'));
    return { finalUrl: withoutFragment(tab.page.url()), links: links.map(withoutFragment) };
  });
}

/** Crawls breadth first, within the origin of each start page. The result always includes the start pages. */
export async function crawl(
  harness: Harness,
  variantProxy: VariantProxy,
  startUrls: readonly string[],
  options: CrawlOptions,
): Promise<string[]> {
  const queue = new Map(startUrls.map((url) => [url, 0]));
  const finalUrls = new Set<string>();
  const pages = [...startUrls];
  let visits = 0;
  for (const [url, depth] of queue) {
    if (pages.length >= options.maxPages || visits++ >= options.maxPages * MAX_VISITS_PER_PAGE) {
      options.warn(`The crawl stopped at ${pages.length} pages. Raise --max-pages to go on.`);
      break;
    }
    options.onStatus(`Crawling ${url}`);
    try {
      const { finalUrl, links } = await collectLinks(harness, variantProxy, url);
      if (depth > 0 && (finalUrls.has(finalUrl) || !isWorthFollowing(finalUrl, url))) continue;
      finalUrls.add(finalUrl);
      if (depth > 0) pages.push(isSamePage(new URL(url), new URL(finalUrl)) ? url : finalUrl);
      const next = depth < options.depth ? links.filter((link) => isWorthFollowing(link, finalUrl)) : [];
      for (const link of next.filter((candidate) => !finalUrls.has(candidate)))
        queue.set(link, queue.get(link) ?? depth + 1);
    } catch (error) {
      if (!(error instanceof PageLoadError)) throw error;
      if (depth > 0) options.warn(`The crawl skipped a link. ${error.message}`);
    }
  }
  return pages;
}
