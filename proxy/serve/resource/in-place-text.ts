// Minifies stylesheets and scripts under the origin's own URLs.
import type { Note } from '../../../shared/api/control.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import { withoutFilters } from '../../../shared/filters/filter-config.ts';
import { kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import { memoizeByObject } from '../../base/memoize.ts';
import type { SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import { hasDirective } from '../../cache/http/freshness.ts';
import type { Engine, Script, Stylesheet } from '../../optimize/index.ts';
import {
  ALL_FILTERS,
  changesText,
  DeadlineExceeded,
  enabledFilters,
  filterEnabling,
  ResourceLoader,
  reasonOf,
  Skip,
  URL_EXPOSURES,
  withDeadline,
} from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Services } from '../services.ts';
import { isFromBrowser, isNamedByPage } from './requester.ts';

export interface InPlaceResult {
  readonly type: string;
  readonly body: Buffer;
  readonly notes: readonly Note[];
  /** The optimized version is still being built. */
  readonly isLate?: boolean;
}

/**
 * The configuration without the filters that change URLs. They need a versioned URL: under its original URL, a resource
 * would go stale when a resource that it refers to changes. `unnamedTextInPlace` keeps those enabled by name.
 */
const inPlaceConfig = memoizeByObject((engine: Engine) =>
  memoizeByObject((filterConfig: FilterConfig) => {
    const changingUrls = enabledFilters(engine, filterConfig).filter(({ exposes }) =>
      exposes.some((one) => URL_EXPOSURES.includes(one)),
    );
    const mayRun = filterEnabling('unnamedTextInPlace', engine, filterConfig) ? (filterConfig.named ?? []) : [];
    return withoutFilters(
      filterConfig,
      changingUrls.map(({ name }) => name).filter((name) => !mayRun.includes(name)),
    );
  }),
);

/** Whether some filter would change the requested stylesheet or script. */
export function hasTextFilters({ kind, inPlace, rewriteOptions }: Plan, { engine }: Services): boolean {
  if (!inPlace || (kind !== 'style' && kind !== 'script')) return false;
  return enabledFilters(engine, inPlaceConfig(engine)(rewriteOptions.filterConfig)).some((filter) =>
    changesText(filter, kind),
  );
}

/** Why the client may depend on the exact bytes of a resource, if it may. */
export async function whyTextStays(plan: Plan, services: Services): Promise<string | undefined> {
  const {
    url,
    kind,
    referrer,
    rewriteOptions,
    request: { headers },
  } = plan;
  const { engine, views } = services;
  if (await engine.urlFacts.isPinned(url)) return 'a page has an integrity value for it';
  const view = views.referringView(url, referrer);
  if (view?.optedOut.has(url.href)) return 'its element opts out with data-pagespeed-no-transform';

  const takesUnnamed = filterEnabling('unnamedTextInPlace', engine, rewriteOptions.filterConfig) !== undefined;
  // Over plain HTTP, a browser's request does not say whether it is for an element or for a script's `fetch`.
  const mayBeFetched =
    kind === 'style' ? !headers.get('accept')?.startsWith('text/css') : !takesUnnamed && isFromBrowser(headers);
  if (!headers.has('sec-fetch-dest') && mayBeFetched) return 'a script may be fetching it';
  if (!takesUnnamed && !(await isNamedByPage(plan, services)))
    return "the page's markup does not name it, so a script may check its integrity";
  const isCors = headers.has('origin') || headers.get('sec-fetch-mode') === 'cors';
  if (!isCors || (view?.named.has(url.href) && view.namedWithCors.has(url.href))) return undefined;
  return 'a script asks for it with CORS, as it does to import a module or to check integrity';
}

async function build(
  source: SourceResource,
  type: string,
  plan: Plan,
  { engine, views }: Services,
): Promise<Stylesheet | Script> {
  const { url, rewriteOptions, referrer } = plan;
  const kind = plan.kind === 'style' ? 'style' : 'script';
  if (kindOfType(mediaTypeOf(source.headers).essence) !== kind)
    throw new Skip(`the origin calls it ${type || 'nothing'}`);
  if (hasDirective(source.headers, 'no-store')) throw new Skip('the origin marks it no-store');

  const filterConfig = inPlaceConfig(engine)(rewriteOptions.filterConfig);
  const loader = new ResourceLoader(engine, { ...rewriteOptions, filterConfig }, { isInPlace: true });
  loader.addOriginal(kind, { source, filterConfig, contentType: type });
  const building =
    kind === 'style' ? loader.stylesheet(url, rewriteOptions.payload) : loader.script(url, rewriteOptions.payload);
  engine.singleFlight.track(building);
  const asset = await withDeadline<Stylesheet | Script>(rewriteOptions.deadlineMs, building);
  const view = views.referringView(url, referrer);
  if (asset.assumesUtf8 && !(view?.isUtf8 && view.named.has(url.href))) {
    throw new Skip("it names no encoding, and the page's is not known to be UTF-8");
  }
  if (asset.isPrivate && !source.isPrivate) throw new Skip("it would hold one visitor's files");
  const namesEncoding = /charset/i.test(type) || source.body.subarray(0, 8).toString() === '@charset';
  // Imported stylesheets inherit the encoding that this stylesheet declares.
  const importsInheritEncoding =
    asset.kind === 'style' && asset.body !== source.body && asset.css.imports.length > 0 && namesEncoding;
  return importsInheritEncoding ? { ...asset, contentType: 'text/css; charset=utf-8' } : asset;
}

export async function optimizeTextInPlace(
  source: SourceResource,
  whyNot: string | undefined,
  plan: Plan,
  services: Services,
): Promise<InPlaceResult> {
  const type = source.headers.all('content-type').at(-1) ?? '';
  try {
    if (whyNot) throw new Skip(whyNot);
    const { contentType, body, notes } = await build(source, type, plan, services);
    if (body !== source.body) services.engine.urlFacts.noteOptimizedText(plan.url, source.body, body);
    return { type: contentType, body, notes };
  } catch (error) {
    const note: Note = { filter: ALL_FILTERS, outcome: 'left', detail: reasonOf(error) };
    return { type, body: source.body, notes: [note], isLate: error instanceof DeadlineExceeded };
  }
}
