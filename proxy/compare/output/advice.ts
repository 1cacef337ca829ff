// Derives advice for the site's developers, which they can follow without Wax, from what Wax did to each resource.

import type { ResourceRecord } from '../../../shared/api/control.ts';
import { formatBytes, pluralize } from '../../../shared/format.ts';
import { BUNDLE_FOLDER } from '../../optimize/index.ts';
import type { PageResult, Report } from '../report.ts';

export interface AdvisedResource {
  readonly url: string;
  readonly bytesBefore?: number;
  readonly bytesAfter?: number;
}

export interface SiteAdvice {
  readonly title: string;
  readonly how: string;
  /** The bytes saved. A resource that several pages use counts once. */
  readonly bytes: number;
  readonly requests: number;
  /** The requests are saved on a repeat view, not on the first. */
  readonly onRepeat: boolean;
  readonly resources: readonly AdvisedResource[];
}

interface AdviceRule {
  readonly title: string;
  readonly how: string;
  readonly saves: 'bytes' | 'requests' | 'repeat requests';
  applies(resource: ResourceRecord): boolean;
}

function wasShrunk(...kinds: ResourceRecord['kind'][]): AdviceRule['applies'] {
  return ({ kind, bytesBefore = 0, bytesAfter }) =>
    kinds.includes(kind) && Boolean(bytesAfter && bytesAfter < bytesBefore);
}

function wasInlinedOrCombined(...kinds: ResourceRecord['kind'][]): AdviceRule['applies'] {
  return ({ kind, bytesAfter, url }) => kinds.includes(kind) && bytesAfter === 0 && !url.includes('#');
}

/** No resource's bytes count under more than one rule, so the savings can be summed. */
const ADVICE_RULES: readonly AdviceRule[] = [
  {
    title: 'Recompress the images',
    how: 'Export them in a modern format such as WebP, at a quality fit for the web and without metadata.',
    saves: 'bytes',
    applies: wasShrunk('image'),
  },
  {
    title: 'Minify and compress the JavaScript',
    how: 'Run a minifier in the build, and have the server send the result with Brotli.',
    saves: 'bytes',
    applies: wasShrunk('script'),
  },
  {
    title: 'Minify and compress the CSS',
    how: 'Run a minifier in the build, and have the server send the result with Brotli.',
    saves: 'bytes',
    applies: wasShrunk('style'),
  },
  {
    title: 'Compress the HTML',
    how: 'Turn on Brotli for text/html in the server or the CDN, and minify inline scripts and styles.',
    saves: 'bytes',
    applies: wasShrunk('page'),
  },
  {
    title: 'Compress fonts and other files',
    how: 'Turn on Brotli for these types in the server or the CDN.',
    saves: 'bytes',
    applies: wasShrunk('font', 'other'),
  },
  {
    title: 'Send fewer stylesheets',
    how: 'Bundle them, resolve @import in the build, and put the smallest into the page.',
    saves: 'requests',
    applies: wasInlinedOrCombined('style'),
  },
  {
    title: 'Inline small scripts and images',
    how: 'Each costs more as a request than as a few bytes in the page or the stylesheet.',
    saves: 'requests',
    applies: wasInlinedOrCombined('script', 'image'),
  },
  {
    title: 'Let browsers keep static files',
    how: 'Put a hash of the content into each URL, and send Cache-Control: max-age=31536000.',
    saves: 'repeat requests',
    applies: ({ notes }) =>
      notes.some(({ filter, outcome }) => filter.startsWith('extend_cache') && outcome === 'done'),
  },
];

/** The URLs that variant `a` had to request again in a repeat view. */
function findRefetchedUrls(pages: readonly PageResult[]): Set<string> {
  const requests = pages.flatMap(({ repeat }) => repeat?.typical.a.requests ?? []);
  return new Set(requests.filter(({ fromCache }) => !fromCache).map(({ url }) => url));
}

function bytesSavedOf({ bytesBefore = 0, bytesAfter = bytesBefore }: AdvisedResource): number {
  return bytesBefore - bytesAfter;
}

/**
 * Ranked by measured saving. Pages with differences are skipped, since a change that broke a page should not be copied.
 */
export function buildAdvice({ pages }: Report): SiteAdvice[] {
  const unbrokenPages = pages.filter(({ same, error }) => same && !error);
  const records = unbrokenPages.flatMap(({ records }) => records.b?.resources ?? []);
  const distinct = [...new Map(records.map((resource) => [resource.url, resource])).values()];
  const resources = distinct.filter(({ url }) => !url.includes(BUNDLE_FOLDER) && !url.includes('#'));
  const bundles = distinct.filter(({ url }) => url.includes(BUNDLE_FOLDER));
  const refetched = findRefetchedUrls(unbrokenPages);

  const advice = ADVICE_RULES.map(({ title, how, saves, applies }): SiteAdvice => {
    const onRepeat = saves === 'repeat requests';
    const matching = resources.filter((resource) => applies(resource) && (!onRepeat || refetched.has(resource.url)));
    if (saves === 'bytes') {
      const advised = matching.toSorted((first, second) => bytesSavedOf(second) - bytesSavedOf(first));
      return {
        title,
        how,
        onRepeat,
        resources: advised,
        requests: 0,
        bytes: advised.reduce((sum, resource) => sum + bytesSavedOf(resource), 0),
      };
    }
    const addedBundles = onRepeat
      ? []
      : bundles.filter(({ kind }) => matching.some((resource) => resource.kind === kind));
    const advised = matching.map(({ url }) => ({ url }));
    return { title, how, onRepeat, resources: advised, bytes: 0, requests: advised.length - addedBundles.length };
  });
  return advice
    .filter(({ bytes, requests }) => bytes > 0 || requests > 0)
    .sort((first, second) => second.bytes - first.bytes || second.requests - first.requests);
}

export function formatAdviceSaving({ bytes, requests, onRepeat }: SiteAdvice): string {
  if (bytes > 0) return formatBytes(bytes);
  return `${pluralize(requests, 'request')}${onRepeat ? ' on a repeat view' : ''}`;
}
