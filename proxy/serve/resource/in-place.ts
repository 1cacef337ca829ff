// A page's resources under the origin's own URLs. Images are optimized. Styles and scripts are only compressed
// unless in_place_text is on, because a script may hold an integrity value for them that no page ever shows.

import { contentCodingOf, decodeBody } from '../../base/http/content-coding.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { isRaster, kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import type { Reply, Request } from '../../base/http/message.ts';
import { MAX_RESOURCE_BYTES, type SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import { hasDirective, whyUnshareable } from '../../cache/http/freshness.ts';
import { digest } from '../../cache/stores/store.ts';
import { enabledFilters } from '../../optimize/engine/engine.ts';
import type { Delivery } from '../../optimize/engine/page-views.ts';
import { loadPin } from '../../optimize/engine/resources/integrity-pins.ts';
import { imageVaryHeaders } from '../../optimize/resources/image-quality.ts';
import { ALL_FILTERS } from '../../optimize/resources/outcome.ts';
import type { Plan } from '../../plan/plan.ts';
import { type EditedReply, editsOf } from '../editing.ts';
import {
  compressIfSmaller,
  mayCompress,
  updateBodyHeaders,
  whyBodyMustStay,
  withReadableCodings,
} from '../headers/new-body.ts';
import { setVariantEtag, variantKeyOf, withOriginEtag } from '../headers/validators.ts';
import { bufferReply, compressingFilter, compressPassThrough } from '../pass-through.ts';
import type { Services } from '../services.ts';
import { withSizeReported } from '../sizes.ts';
import { encodeWithinDeadline } from './images.ts';
import { type InPlaceResult, optimizesTextInPlace, optimizeTextInPlace, whyTextStays } from './in-place-text.ts';

/** A resource that takes longer to arrive is streamed through. */
const MAX_BUFFERING_MS = 5000;

function isOptimizable(reply: Reply, plan: Plan, { engine, views }: Services): boolean {
  const isAllowed = plan.inPlace && !views.isOptedOut(plan.url, plan.referrer);
  const wanted =
    isAllowed && enabledFilters(engine, plan.rewriteOptions.filterConfig).some((filter) => filter.imageBytes);
  const { essence } = mediaTypeOf(reply.headers);
  if (plan.resize && isRaster(essence)) return true;
  return plan.kind === 'image' && essence.startsWith('image/') && wanted && !hasDirective(reply.headers, 'no-store');
}

/** Fetches the resource, and buffers it if a filter will act on it. */
async function fetchWhole(request: Request, plan: Plan, services: Services): Promise<Reply> {
  const reply = await services.fetch(request);
  if (plan.contentType && reply.status === 200) reply.headers.set('Content-Type', plan.contentType);
  const { essence } = mediaTypeOf(reply.headers);
  // A script of unknown length may be a stream of calls, each of which must run as it arrives.
  const isFile = reply.headers.has('content-length') || !hasDirective(reply.headers, 'no-store');
  const wanted =
    isOptimizable(reply, plan, services) ||
    (isFile && (optimizesTextInPlace(plan) || compressingFilter(plan, essence, services)));
  if (!wanted || whyBodyMustStay(reply)) return reply;
  return { ...reply, body: await bufferReply(reply, plan, MAX_RESOURCE_BYTES, MAX_BUFFERING_MS) };
}

function isPrivateResponse({ headers }: Reply, { request }: Plan): boolean {
  const hasCredentials = request.headers.has('cookie') || request.headers.has('authorization');
  const isShareable =
    hasDirective(headers, 'public') || (!request.headers.has('authorization') && headers.has('last-modified'));
  return whyUnshareable(headers) !== undefined || (hasCredentials && !isShareable);
}

async function optimizeImageInPlace(
  { body, headers, isPrivate }: SourceResource,
  plan: Plan,
  delivery: Delivery,
  { engine }: Services,
): Promise<InPlaceResult> {
  const type = mediaTypeOf(headers).essence;
  const image = { body, contentType: type, filterConfig: plan.rewriteOptions.filterConfig, isPrivate };
  return (await encodeWithinDeadline(engine, image, plan, delivery)) ?? { type, body, notes: [], isLate: true };
}

/** Adds the request headers that select the response to `Vary`. */
function addVary(headers: HeaderList, plan: Plan): void {
  // A browser must not hand its optimized copy to a script that fetches the same URL.
  const names =
    plan.kind === 'image' || plan.resize
      ? imageVaryHeaders(plan.rewriteOptions.filterConfig.options)
      : ['Sec-Fetch-Dest', 'Sec-Fetch-Mode'];
  for (const name of names) headers.vary(name);
}

async function optimize(
  reply: Reply,
  wire: Buffer,
  plan: Plan,
  delivery: Delivery,
  services: Services,
): Promise<Reply> {
  const { headers } = reply;
  const { url, rewriteOptions } = plan;
  const body = await decodeBody(wire, contentCodingOf(headers), MAX_RESOURCE_BYTES).catch(() => undefined);
  if (!body) return reply;
  const isPrivate = isPrivateResponse(reply, plan);
  const source = (): SourceResource => ({ url, headers, body, hash: digest(body), wireBytes: wire.length, isPrivate });
  const notes = [...editsOf(reply)];

  let optimized: InPlaceResult | undefined;
  if (isOptimizable(reply, plan, services)) optimized = await optimizeImageInPlace(source(), plan, delivery, services);
  else if (optimizesTextInPlace(plan)) optimized = await optimizeTextInPlace(source(), plan, services);
  if (optimized) addVary(headers, plan);
  // Makes the browser request it again next time, when the optimized version is ready.
  if (optimized?.isLate) headers.delete('etag', 'last-modified', 'expires').set('Cache-Control', 'private, max-age=0');
  const content = optimized?.body ?? body;
  if (optimized && content !== body) updateBodyHeaders(headers.set('Content-Type', optimized.type), undefined);
  notes.push(...(optimized?.notes ?? []));

  const uncompressed = content === body ? wire : content;
  const filter = compressingFilter(plan, mediaTypeOf(headers).essence, services);
  const isWanted = filter || (content !== body && mayCompress(mediaTypeOf(headers).essence, rewriteOptions));
  const smaller = isWanted
    ? await compressIfSmaller(services.engine.codecs.for({ isPrivate }), content, rewriteOptions, uncompressed.length)
    : undefined;
  if (smaller) updateBodyHeaders(headers, rewriteOptions.codings[0]);
  const detail = smaller ? `compressed with ${rewriteOptions.codings[0]}` : 'compressing does not make it smaller';
  if (filter) notes.push({ filter, outcome: smaller ? 'done' : 'left', detail });
  if (!delivery.pending) Object.assign(delivery, { bytesAfter: (smaller ?? uncompressed).length, notes });
  return { ...reply, body: smaller ?? uncompressed };
}

export async function serveInPlace(plan: Plan, services: Services): Promise<Reply> {
  const { url, rewriteOptions } = plan;
  if (optimizesTextInPlace(plan)) await loadPin(url, services.engine);
  const isTextOptimized = optimizesTextInPlace(plan) && !whyTextStays(plan, services);
  const variant = variantKeyOf(rewriteOptions) + (isTextOptimized ? 't' : '');
  const fetched: EditedReply = await fetchWhole(
    withReadableCodings(withOriginEtag(plan.request, variant), rewriteOptions.codings),
    plan,
    services,
  );
  const { status, headers, body } = fetched;
  if (status === 304) {
    // The stored response keeps its ETag and `Vary`, unless the 304 replaces them.
    if (headers.has('etag')) setVariantEtag(headers, variant);
    if (plan.kind === 'image' || optimizesTextInPlace(plan)) addVary(headers, plan);
    if (plan.kind !== 'image' || /\.svg$/i.test(url.pathname)) headers.vary('Accept-Encoding');
    return fetched;
  }

  const kind = plan.kind === 'other' || plan.kind === 'page' ? kindOfType(mediaTypeOf(headers).essence) : plan.kind;
  const delivery = services.views.startDelivery(url.href, url, kind, plan.referrer);
  const sized = withSizeReported(fetched, (bytes) => {
    delivery.bytesBefore = fetched.originalBytes ?? bytes;
    delivery.bytesAfter = bytes;
  });
  if (status === 200) setVariantEtag(headers, variant);
  if (Buffer.isBuffer(body) && !whyBodyMustStay(fetched)) return optimize(fetched, body, plan, delivery, services);

  const detail = whyBodyMustStay(fetched) ?? 'no filter applies to it under its own URL';
  delivery.notes = [...editsOf(fetched), { filter: ALL_FILTERS, outcome: 'left', detail }];
  return withSizeReported(await compressPassThrough(sized, plan, services), (bytes) => {
    delivery.bytesAfter = bytes;
  });
}
