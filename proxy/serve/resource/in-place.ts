// Serves a page's resources under the origin's own URLs, optimized unless a script may depend on their bytes.

import { contentCodingOf, decodeBody } from '../../base/http/content-coding.ts';
import { hasCredentials, hasLogin } from '../../base/http/credentials.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { isRaster, kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import type { Reply, Request } from '../../base/http/message.ts';
import { NO_MEMORY } from '../../base/memory-budget.ts';
import { MAX_RESOURCE_BYTES, type SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import { whyNotRewritable } from '../../cache/fetch/rewritability.ts';
import { hasDirective, whyUnshareable } from '../../cache/http/freshness.ts';
import { digest } from '../../cache/stores/store.ts';
import type { Delivery } from '../../optimize/index.ts';
import { ALL_FILTERS, enabledFilters, imageVaryHeaders } from '../../optimize/index.ts';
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
import type { InPlaceResult } from './in-place-text.ts';
import { hasTextFilters, optimizeTextInPlace, whyTextStays } from './in-place-text.ts';
import { isNamedByPage } from './requester.ts';

/** A resource that takes longer to arrive is streamed through. */
const MAX_BUFFERING_MS = 5000;

/** What is known of the requester before the resource is fetched. It selects the response's bytes. */
interface Requester {
  /** For a stylesheet or a script: why it must keep its bytes. */
  readonly whyTextStays?: string;
  /** For an image: a script may have loaded it for its exact pixels. */
  readonly mayBeData?: boolean;
}

function isOptimizable(reply: Reply, plan: Plan, { engine, views }: Services): boolean {
  const isAllowed = plan.inPlace && !views.referringView(plan.url, plan.referrer)?.optedOut.has(plan.url.href);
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
    (isFile && (hasTextFilters(plan, services) || compressingFilter(plan, essence, services)));
  if (!wanted || whyBodyMustStay(reply)) return reply;
  return { ...reply, body: await bufferReply(reply, plan, MAX_RESOURCE_BYTES, MAX_BUFFERING_MS) };
}

function isPrivateResponse({ headers }: Reply, { request }: Plan): boolean {
  const isShareable = hasDirective(headers, 'public') || (!hasLogin(request.headers) && headers.has('last-modified'));
  return whyUnshareable(headers) !== undefined || (hasCredentials(request.headers) && !isShareable);
}

async function optimizeImageInPlace(
  { body, headers, isPrivate }: SourceResource,
  { mayBeData }: Requester,
  plan: Plan,
  delivery: Delivery,
  { engine }: Services,
): Promise<InPlaceResult> {
  const type = mediaTypeOf(headers).essence;
  const image = { body, contentType: type, filterConfig: plan.rewriteOptions.filterConfig, isPrivate, mayBeData };
  return (await encodeWithinDeadline(engine, image, plan, delivery)) ?? { type, body, notes: [], isLate: true };
}

/** Adds the request headers that select the response to `Vary`. */
function addVary(headers: HeaderList, plan: Plan, requester: Requester): void {
  // The original text suits every requester, so a script's `fetch` can reuse the browser's cached copy.
  if (requester.whyTextStays) return;
  // A browser must not hand its optimized copy to a script that fetches the same URL.
  const names =
    plan.kind === 'image' || plan.resize
      ? imageVaryHeaders(plan.rewriteOptions.filterConfig.options)
      : ['Sec-Fetch-Dest', 'Sec-Fetch-Mode', ...(plan.request.headers.has('sec-fetch-dest') ? [] : ['Accept'])];
  for (const name of names) headers.vary(name);
}

async function optimize(
  reply: Reply,
  wire: Buffer,
  requester: Requester,
  plan: Plan,
  delivery: Delivery,
  services: Services,
): Promise<Reply> {
  const { headers } = reply;
  const { url, rewriteOptions } = plan;
  const body = await decodeBody(wire, contentCodingOf(headers), MAX_RESOURCE_BYTES, plan.request.memory).catch(
    () => undefined,
  );
  if (!body) return reply;
  const isPrivate = isPrivateResponse(reply, plan);
  const source = (): SourceResource => ({ url, headers, body, hash: digest(body), wireBytes: wire.length, isPrivate });
  const notes = [...editsOf(reply)];

  let optimized: InPlaceResult | undefined;
  if (isOptimizable(reply, plan, services))
    optimized = await optimizeImageInPlace(source(), requester, plan, delivery, services);
  else if (hasTextFilters(plan, services))
    optimized = await optimizeTextInPlace(source(), requester.whyTextStays, plan, services);
  if (optimized) addVary(headers, plan, requester);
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

function isCacheable({ status, headers }: Reply, { url, caching }: Plan, { now }: Services): boolean {
  // Requesting a missing image again has no side effect, and a filter may want to remove that image.
  return [304, 404, 410].includes(status) || (status === 200 && !whyNotRewritable(url, headers, caching.policy, now()));
}

export async function serveInPlace(plan: Plan, services: Services): Promise<Reply> {
  const { url, rewriteOptions } = plan;
  const isText = hasTextFilters(plan, services);
  const requester: Requester = {
    whyTextStays: isText ? await whyTextStays(plan, services) : undefined,
    mayBeData: plan.kind !== 'image' || !(await isNamedByPage(plan, services)),
  };
  const isChangeable = isText ? !requester.whyTextStays : !requester.mayBeData;
  const variant = variantKeyOf(rewriteOptions) + (isChangeable ? 't' : '');
  const fetched: EditedReply = await fetchWhole(
    withReadableCodings(withOriginEtag(plan.request, variant), rewriteOptions.codings),
    plan,
    services,
  );
  const { status, headers, body } = fetched;
  if (plan.kind === 'image' && isCacheable(fetched, plan, services)) services.engine.urlFacts.noteCacheableImage(url);
  if (status === 304) {
    // The stored response keeps its ETag and `Vary`, unless the 304 replaces them.
    if (headers.has('etag')) setVariantEtag(headers, variant);
    if (plan.kind === 'image' || hasTextFilters(plan, services)) addVary(headers, plan, requester);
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
  if (Buffer.isBuffer(body) && !whyBodyMustStay(fetched))
    return optimize(fetched, body, requester, plan, delivery, services);

  const streamedBecause = plan.request.memory?.wasRefused ? NO_MEMORY : 'no filter applies to it under its own URL';
  const detail = whyBodyMustStay(fetched) ?? streamedBecause;
  delivery.notes = [...editsOf(fetched), { filter: ALL_FILTERS, outcome: 'left', detail }];
  return withSizeReported(await compressPassThrough(sized, plan, services), (bytes) => {
    delivery.bytesAfter = bytes;
  });
}
