// Stylesheets and scripts under the origin's own URLs, for the filter in_place_text.
import type { Note } from '../../../shared/api/control.ts';
import { kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import type { SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import { hasDirective } from '../../cache/http/freshness.ts';
import { ResourceLoader } from '../../optimize/engine/resources/resource-loader.ts';
import { inPlaceText } from '../../optimize/filters/delivery/in-place-text.ts';
import type { Script, Stylesheet } from '../../optimize/resources/assets.ts';
import { DeadlineExceeded, withDeadline } from '../../optimize/resources/deadline.ts';
import { reasonOf, Skip } from '../../optimize/resources/outcome.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Services } from '../services.ts';

export interface InPlaceResult {
  readonly type: string;
  readonly body: Buffer;
  readonly notes: readonly Note[];
  /** The optimized version is still being built. */
  readonly isLate?: boolean;
}

export function optimizesTextInPlace({ kind, inPlace, rewriteOptions }: Plan): boolean {
  return (
    (kind === 'style' || kind === 'script') && inPlace && rewriteOptions.filterConfig.filters.includes(inPlaceText.name)
  );
}

/** Why the client may depend on the exact bytes of a resource, if it may. */
export function whyTextStays({ request: { headers }, url, referrer, kind }: Plan, { engine, views }: Services) {
  if (engine.versions.isPinned(url)) return 'a page has an integrity value for it';
  if (views.isOptedOut(url, referrer)) return 'its element opts out with data-pagespeed-no-transform';
  if (headers.has('origin') || headers.get('sec-fetch-mode') === 'cors') {
    return 'it is asked for with CORS, as modules are, and files whose integrity a script checks';
  }
  const mayBeFetched =
    kind === 'style' && !headers.has('sec-fetch-dest') && !headers.get('accept')?.startsWith('text/css');
  return mayBeFetched ? 'a script may be fetching it' : undefined;
}

async function build(
  source: SourceResource,
  type: string,
  plan: Plan,
  services: Services,
): Promise<Stylesheet | Script> {
  const { url, rewriteOptions } = plan;
  const kind = plan.kind === 'style' ? 'style' : 'script';
  const obstacle = whyTextStays(plan, services);
  if (obstacle) throw new Skip(obstacle);
  if (kindOfType(mediaTypeOf(source.headers).essence) !== kind)
    throw new Skip(`the origin calls it ${type || 'nothing'}`);
  if (hasDirective(source.headers, 'no-store')) throw new Skip('the origin marks it no-store');

  const loader = new ResourceLoader(services.engine, rewriteOptions, { isInPlace: true });
  loader.addOriginal(kind, { source, filterConfig: rewriteOptions.filterConfig, contentType: type });
  const building =
    kind === 'style' ? loader.stylesheet(url, rewriteOptions.payload) : loader.script(url, rewriteOptions.payload);
  services.engine.singleFlight.track(building);
  const asset = await withDeadline<Stylesheet | Script>(rewriteOptions.deadlineMs, building);
  if (asset.assumesUtf8) throw new Skip("it names no encoding, and the page's is not known here");
  if (asset.isPrivate && !source.isPrivate) throw new Skip("it would hold one visitor's files");
  const namesEncoding = /charset/i.test(type) || source.body.subarray(0, 8).toString() === '@charset';
  // Its imports inherit the encoding that it names.
  const importsInheritEncoding =
    asset.kind === 'style' && asset.body !== source.body && asset.css.imports.length > 0 && namesEncoding;
  return importsInheritEncoding ? { ...asset, contentType: 'text/css; charset=utf-8' } : asset;
}

export async function optimizeTextInPlace(
  source: SourceResource,
  plan: Plan,
  services: Services,
): Promise<InPlaceResult> {
  const type = source.headers.all('content-type').at(-1) ?? '';
  try {
    const { contentType, body, notes } = await build(source, type, plan, services);
    return { type: contentType, body, notes };
  } catch (error) {
    const note: Note = { filter: inPlaceText.name, outcome: 'left', detail: reasonOf(error) };
    return { type, body: source.body, notes: [note], isLate: error instanceof DeadlineExceeded };
  }
}
