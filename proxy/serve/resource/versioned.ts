import { kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import type { Reply } from '../../base/http/message.ts';
import { memoizeByObject } from '../../base/memoize.ts';
import { applyRange } from '../../cache/http/ranges.ts';
import { digest } from '../../cache/stores/store.ts';
import type { Delivery, Engine, Image, ServableAsset, UrlVersion } from '../../optimize/index.ts';
import { BUNDLE_FOLDER, imageVaryHeaders, withVersion } from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';
import { withCacheStatus } from '../caching.ts';
import { SHORT_AND_PRIVATE, versionedLifetime } from '../headers/lifetimes.ts';
import { compressIfSmaller, mayCompress, updateBodyHeaders } from '../headers/new-body.ts';
import { notModifiedIfCurrent } from '../headers/validators.ts';
import type { Services } from '../services.ts';
import { encodeWithinDeadline } from './images.ts';
import { allowCrossOrigin, rebaseMappedStylesheet } from './mapped.ts';
import { fallBack, rebuild } from './rebuild.ts';
import { isImageFetchedByScript } from './requester.ts';

const ORIGINAL_URL_HEADERS = [
  'etag',
  'last-modified',
  'expires',
  'age',
  'date',
  'pragma',
  'surrogate-control',
  'cdn-cache-control',
];

type Encoded = NonNullable<Awaited<ReturnType<typeof encodeWithinDeadline>>>;

/**
 * Encoded images by client capabilities, for as long as the image itself is cached. It saves running the filters for
 * each request.
 */
const encodingsOf = memoizeByObject((_image: Image) => new Map<string, Encoded>());

async function encodedFor(image: Image, plan: Plan, delivery: Delivery, engine: Engine): Promise<Encoded | undefined> {
  if (plan.resize) return encodeWithinDeadline(engine, image, plan, delivery);
  const capabilities = Object.values(plan.rewriteOptions.capabilities).join();
  const known = encodingsOf(image).get(capabilities);
  if (known) {
    delivery.notes = known.notes;
    return known;
  }
  const encoded = await encodeWithinDeadline(engine, image, plan, delivery);
  // An unchanged result may be due to a transient failure, so it is not cached.
  if (encoded && encoded.body !== image.body) encodingsOf(image).set(capabilities, encoded);
  return encoded;
}

async function replyWith(asset: ServableAsset, plan: Plan, version: UrlVersion, services: Services): Promise<Reply> {
  const { engine, views, now } = services;
  const delivery = views.startDelivery(
    withVersion(plan.url.href, version.token),
    plan.url,
    asset.kind === 'opaque' ? kindOfType(asset.contentType.split(';', 1)[0] ?? '') : asset.kind,
    plan.referrer,
  );
  if (!version.payload.members && asset.source.wireBytes > 0) delivery.bytesBefore = asset.source.wireBytes;
  const headers = asset.source.headers.clone().delete(...ORIGINAL_URL_HEADERS);
  let content = { type: asset.contentType, body: asset.body };
  const isCurrent = engine.versions.publicHash(asset.hash) === version.hash;
  let lifetime = isCurrent ? versionedLifetime(asset, plan.rewriteOptions.filterConfig) : SHORT_AND_PRIVATE;

  if (asset.kind === 'image') {
    const encoded = await encodedFor(asset, plan, delivery, engine);
    if (encoded) content = encoded;
    else lifetime = 'private, max-age=0';
    for (const name of imageVaryHeaders(asset.filterConfig.options)) headers.vary(name);
  }
  if (version.mapping && content.type.startsWith('text/css'))
    content.body = await rebaseMappedStylesheet(asset, plan, version.mapping, engine);
  for (const { name, value } of engine.settings.addResourceHeader) headers.set(name, value);
  if (content.type.startsWith('application/pdf')) headers.add('Link', `<${plan.url.href}>; rel="canonical"`);
  headers.set('Content-Type', content.type).set('Cache-Control', lifetime).set('Date', new Date(now()).toUTCString());
  headers.set(
    'ETag',
    `W/"${asset.hash}-${asset.kind === 'image' ? digest(content.body).slice(0, 8) : content.body.length}"`,
  );

  const isText = mayCompress(mediaTypeOf(headers).essence, plan.rewriteOptions);
  const smaller = isText
    ? await compressIfSmaller(engine.codecs.for(asset), content.body, plan.rewriteOptions)
    : undefined;
  updateBodyHeaders(isText ? headers.vary('Accept-Encoding') : headers, smaller && plan.rewriteOptions.codings[0]);
  const body = smaller ?? content.body;
  if (!delivery.pending) delivery.bytesAfter = body.length;
  return notModifiedIfCurrent({ status: 200, headers, body }, plan.request);
}

/**
 * Wax fetches without `Origin`, so its copy lacks the `Access-Control-Allow-Origin` that an origin sends to a specific
 * client.
 */
function lacksCorsPermission({ source, url }: ServableAsset, { request }: Plan): boolean {
  const clientOrigin = request.headers.get('origin') ?? url.origin;
  const allowed = source.headers.get('access-control-allow-origin') ?? '';
  return (
    clientOrigin !== url.origin && allowed !== '*' && allowed !== clientOrigin && !url.pathname.includes(BUNDLE_FOLDER)
  );
}

async function respond(
  cached: ServableAsset | undefined,
  plan: Plan,
  version: UrlVersion,
  services: Services,
): Promise<Reply> {
  const { method, headers } = plan.request;
  const isGenerated = version.payload.members !== undefined || version.payload.made !== undefined;
  if (method !== 'GET' && method !== 'HEAD' && !isGenerated) return services.fetch(plan.request);

  const asset = cached ?? (await rebuild(plan, version, services).catch(() => undefined));
  if (asset?.kind === 'image' && !version.mapping && isImageFetchedByScript(headers)) {
    const original = await fallBack(plan, version, services);
    original.headers.vary('Accept');
    return original;
  }
  // A range is cut from the uncompressed content, which stays the same while a better compression replaces a quick one.
  const whole = headers.has('range') ? { ...plan, rewriteOptions: { ...plan.rewriteOptions, codings: [] } } : plan;
  const isUsable = asset && !lacksCorsPermission(asset, plan);
  const reply = await (isUsable ? replyWith(asset, whole, version, services) : fallBack(plan, version, services));
  const { status, body } = reply;
  const ranged =
    status === 200 && method === 'GET' && Buffer.isBuffer(body) ? applyRange({ ...reply, body }, headers) : reply;
  return version.mapping ? allowCrossOrigin(ranged) : ranged;
}

export async function serveVersioned(plan: Plan, version: UrlVersion, services: Services): Promise<Reply> {
  await services.cache.purges.syncIfDue();
  const cached = services.engine.versions.getCached(plan.url, version);
  const reply = await respond(cached, plan, version, services);
  if (reply.headers.has('cache-status')) return reply;
  return withCacheStatus(reply, cached ? 'hit' : 'fwd=miss; detail=rebuilt', plan, services);
}
