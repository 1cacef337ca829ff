// `--sitemap`: reads the page URLs from a sitemap, or from the sitemaps that an index lists (sitemaps.org).
import { XMLParser } from 'fast-xml-parser';
import { z } from 'zod';
import { bufferBody, discardBody } from '../../base/http/body.ts';
import { contentCodingOf, decodeBody } from '../../base/http/content-coding.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { type Fetch, targetOf } from '../../base/http/message.ts';
import { errorMessageOf, Problem, readConfiguredFile } from '../../base/problem.ts';

/** The size limit of the sitemap protocol. */
const MAX_BYTES = 50 * 1024 * 1024;
const MAX_SITEMAPS = 50;
const MAX_REDIRECTS = 5;

const entries = z.array(z.object({ loc: z.string().optional() }).catch({})).default([]);
const sitemapSchema = z.union([
  z.object({ urlset: z.object({ url: entries }).catch({ url: [] }).nonoptional() }),
  z.object({ sitemapindex: z.object({ sitemap: entries }) }),
]);
const parser = new XMLParser({
  removeNSPrefix: true,
  parseTagValue: false,
  isArray: (name) => name === 'url' || name === 'sitemap',
});

export interface SitemapOptions {
  readonly fetch: Fetch;
  /** The `Cookie` header for a URL. */
  readonly cookieFor: (url: URL) => string | undefined;
  readonly maxPages: number;
  readonly timeoutMs: number;
  readonly warn: (message: string) => void;
}

async function download(url: URL, options: SitemapOptions, redirects = 0): Promise<{ url: URL; file: Buffer }> {
  const { status, headers, body } = await options.fetch({
    method: 'GET',
    site: { origin: url.origin, upstream: url.origin },
    target: targetOf(url),
    headers: HeaderList.of({ Host: url.host, 'Accept-Encoding': 'gzip', Cookie: options.cookieFor(url) }),
  });
  const file = status === 200 ? await bufferBody(body, MAX_BYTES, options.timeoutMs) : body;
  if (status === 200 && Buffer.isBuffer(file))
    return { url, file: await decodeBody(file, contentCodingOf(headers), MAX_BYTES) };

  discardBody(file);
  const next = status >= 300 && status < 400 && URL.parse(headers.get('location') ?? '', url.href);
  if (next && redirects < MAX_REDIRECTS) return download(next, options, redirects + 1);
  throw new Error(status === 200 ? 'it is too large or too slow' : `it answered with status ${status}`);
}

async function parseSitemap(file: Buffer): Promise<{ isIndex: boolean; locations: string[] }> {
  const isZipped = file[0] === 0x1f && file[1] === 0x8b;
  const tree: object = parser.parse(isZipped ? await decodeBody(file, 'gzip', MAX_BYTES) : file);
  const { data } = sitemapSchema.safeParse(tree);
  if (!data || !('urlset' in tree || 'sitemapindex' in tree))
    throw new Error('it has neither a <urlset> nor a <sitemapindex>');
  const listed = 'urlset' in data ? data.urlset.url : data.sitemapindex.sitemap;
  return { isIndex: 'sitemapindex' in data, locations: listed.flatMap(({ loc }) => loc ?? []) };
}

/** A downloaded sitemap may only list URLs on its own host. A local file comes from the user, and may list any host. */
export async function readSitemap(source: URL | string, options: SitemapOptions): Promise<string[]> {
  const pages = new Set<string>();
  const sitemaps = [source];
  let otherHostCount = 0;
  for (const sitemap of sitemaps) {
    if (pages.size > options.maxPages) break;
    try {
      const { url: sitemapUrl, file } =
        sitemap instanceof URL
          ? await download(sitemap, options)
          : { url: undefined, file: readConfiguredFile('--sitemap', sitemap) };
      const { isIndex, locations } = await parseSitemap(file);
      for (const url of locations.flatMap((location) => URL.parse(location) ?? [])) {
        if (!/^https?:$/.test(url.protocol) || (sitemapUrl && url.host !== sitemapUrl.host)) otherHostCount++;
        else if (!isIndex) pages.add(url.href);
        else if (sitemaps.length < MAX_SITEMAPS && !sitemaps.map(String).includes(url.href)) sitemaps.push(url);
      }
    } catch (error) {
      if (error instanceof Problem) throw error;
      throw new Problem(`The sitemap ${sitemap} cannot be read: ${errorMessageOf(error).replace(/\.$/, '')}.`);
    }
  }
  const skipped = otherHostCount > 0 ? ` Addresses on other hosts were skipped: ${otherHostCount}.` : '';
  if (pages.size === 0) throw new Problem(`The sitemap ${source} names no page.${skipped}`);
  if (skipped) options.warn(`The sitemap ${source} was read in part.${skipped}`);
  return [...pages];
}
