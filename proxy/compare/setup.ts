// The setup that `compare`, `blame` and `tune` share: turns their flags into test conditions, a harness and a list of
// pages.
import { isArm, WAX_PARAMETER_NAME } from '../../shared/arm.ts';
import { Problem, readConfiguredFile } from '../base/problem.ts';
import { parseUrlArgument } from '../base/url-argument.ts';
import { decodeSettingsFile } from '../config/file-text.ts';
import { loadCertificateAuthority } from '../listen/certificates/certificate-authority.ts';
import { FILTERS } from '../optimize/index.ts';
import { extractParameters } from '../plan/request/wax-params.ts';
import type { Settings } from '../settings/schema.ts';
import type { TestConditions } from './conditions.ts';
import { DEFAULT_MAX_PAGES, type PageListFlags, parseNetwork, type VariantFlags, type VisitFlags } from './flags.ts';
import { type BrowserSession, openBrowserSession } from './harness/browser-session.ts';
import { Harness } from './harness/harness.ts';
import { isUrlBlocked } from './harness/hosts.ts';
import { exitOnSignal } from './harness/interruption.ts';
import { DEVICE_NAMES, type PerSide } from './report.ts';
import { crawl } from './targets/crawl.ts';
import { buildCookieHeader, buildIdentity } from './targets/identity.ts';
import { loadJourney } from './targets/journey.ts';
import { readSitemap } from './targets/sitemap.ts';
import { createOffVariant, excludeUrlsFromVariant, parseVariant, type Variant } from './variants.ts';

export interface CompareEnvironment {
  readonly home: string;
  readonly settings: Settings;
}

/** The pages as the user specified them, before a sitemap is read or a crawl is run. */
export interface PageList {
  readonly urls: readonly URL[];
  /** A string is a file name. */
  readonly sitemap?: URL | string;
  readonly depth?: number;
  readonly maxPages: number;
}

export function parsePageList(args: readonly string[], flags: PageListFlags): PageList {
  const lines = flags.urls ? decodeSettingsFile(readConfiguredFile('--urls', flags.urls)).split('\n') : [];
  const listed = lines.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));
  const urls = [...args, ...listed].map(parseUrlArgument);
  if (urls.length === 0 && !flags.sitemap)
    throw new Problem('Name a page, such as https://shop.example/, or give --urls or --sitemap.');
  if (flags.maxPages && !flags.sitemap && !flags.crawl) throw new Problem('--max-pages needs --sitemap or --crawl.');
  const sitemap = flags.sitemap?.includes('://') ? parseUrlArgument(flags.sitemap) : flags.sitemap;
  return { urls, sitemap, depth: flags.crawl, maxPages: flags.maxPages ?? DEFAULT_MAX_PAGES };
}

/**
 * Removes credentials, which are sent as a header instead, and `wax=on` or `wax=off`, which would redirect only one
 * arm.
 */
function normalizePageUrl(url: URL): string {
  const { rest } = extractParameters(
    url.search,
    ([name, value]) => name === WAX_PARAMETER_NAME && isArm(value.toLowerCase()),
  );
  return url.origin + url.pathname + rest + url.hash;
}

export async function buildTestConditions(
  { home, settings }: CompareEnvironment,
  flags: VisitFlags,
  pageList: PageList,
): Promise<TestConditions> {
  const sites = [...pageList.urls, ...(pageList.sitemap instanceof URL ? [pageList.sitemap] : [])];
  if (sites.length === 0 && (flags.cookie || flags.header))
    throw new Problem('--cookie and --header go to the sites that you name. Give a URL as well as the sitemap file.');
  const hosts = { block: flags.block ?? [], allow: flags.allow };
  const blocked = sites.find((url) => isUrlBlocked(hosts, url));
  if (blocked) throw new Problem(`--block or --allow blocks ${blocked.host}, which is the site to be compared.`);

  return {
    settings,
    devices: flags.device === 'both' ? DEVICE_NAMES : [flags.device],
    network: flags.network ?? parseNetwork('none'),
    live: flags.live === true,
    allowRedirect: flags.allowRedirect === true,
    hosts,
    identity: buildIdentity(flags, sites),
    ignore: flags.ignore ?? [],
    steps: flags.script ? await loadJourney(flags.script) : [],
    timeoutMs: flags.timeout * 1000,
    settleMs: flags.settle,
    env: process.env,
    // The demo shop's certificate is issued by the user's own CA.
    extraRoots: [loadCertificateAuthority(home, settings).chain],
    filters: FILTERS,
  };
}

export async function buildVariants(
  { settings }: CompareEnvironment,
  flags: VariantFlags & VisitFlags,
): Promise<PerSide<Variant>> {
  const excluded = flags.exclude?.map(parseUrlArgument) ?? [];
  const variantOf = async (spec: string): Promise<Variant> =>
    excludeUrlsFromVariant(await parseVariant(spec, settings), excluded);
  const variants = { a: await variantOf(flags.a), b: await variantOf(flags.b) };
  // --level only affects a variant that adjusts the settings' filters instead of replacing them.
  const adjustsBaseFilters = (spec: string): boolean =>
    spec.split(',').every((item) => /^\s*(?:on\s*$|[+-]|\w+=)/.test(item));
  if (flags.level && !adjustsBaseFilters(flags.a) && !adjustsBaseFilters(flags.b))
    throw new Problem('--level would do nothing: --a and --b each name their own filters.');
  return variants;
}

export async function findPages(
  harness: Harness,
  pageList: PageList,
  onStatus: (message: string) => void,
): Promise<string[]> {
  const { urls, sitemap, depth, maxPages } = pageList;
  const pages = [...new Set(urls.map(normalizePageUrl))];
  if (!sitemap && !depth) return pages;

  const warn = (message: string): unknown => harness.warnings.add(message);
  const { identity, settings, timeoutMs } = harness.conditions;
  return harness.withVariant(createOffVariant(settings), async (variantProxy) => {
    if (sitemap) {
      const cookieFor = (url: URL): string | undefined => buildCookieHeader(identity, url);
      const listed = await readSitemap(sitemap, { fetch: variantProxy.fetch, cookieFor, maxPages, timeoutMs, warn });
      if (listed.length > maxPages)
        warn(`Only the first ${maxPages} pages of the sitemap were taken. Raise --max-pages for more.`);
      pages.push(...listed.slice(0, maxPages).filter((url) => !pages.includes(url)));
    }
    return depth ? crawl(harness, variantProxy, pages, { depth, maxPages, onStatus, warn }) : pages;
  });
}

export function withHarness<Result>(
  conditions: TestConditions,
  use: (harness: Harness) => Promise<Result>,
): Promise<Result> {
  let opening: Promise<BrowserSession> | undefined;
  const run = async (): Promise<Result> => {
    opening = openBrowserSession(conditions.env);
    const browserSession = await opening;
    const harness = new Harness(browserSession, conditions);
    try {
      return await use(harness);
    } catch (error) {
      if (error instanceof Problem || browserSession.browser.isConnected()) throw error;
      throw new Problem(
        'Chrome exited before the run finished. If you did not stop it, it may have run out of memory.',
      );
    } finally {
      await harness.close();
      await browserSession.close();
    }
  };
  return exitOnSignal(run, async () => (await opening)?.browser.close());
}
