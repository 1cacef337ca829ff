import { STATUS_CODES } from 'node:http';
import { createErrorReply } from '../base/http/http-error.ts';
import { isRaster, mediaTypeOf } from '../base/http/media-type.ts';
import { createReply, type Reply } from '../base/http/message.ts';
import { deleteUrlHeaders } from '../base/http/representation.ts';
import { ALL_FILTERS } from '../optimize/index.ts';
import type { Plan } from '../plan/plan.ts';
import { cachingFetch, servePurge } from './caching.ts';
import { editingFetch, editsOf } from './editing.ts';
import { isLayoutBeaconRequest, serveLayoutBeacon } from './endpoints/layout-beacon.ts';
import { switchReply } from './endpoints/switch-arm.ts';
import { withoutWaxEtag } from './headers/validators.ts';
import { addWaxHeaders } from './headers/wax-headers.ts';
import { serveDynamicBlocks } from './page/dynamic-blocks.ts';
import { serveInstant } from './page/instant.ts';
import { servePage } from './page/page.ts';
import { compressPassThrough } from './pass-through.ts';
import { serveInPlace } from './resource/in-place.ts';
import { serveVersioned } from './resource/versioned.ts';
import type { Services } from './services.ts';
import { withSizeReported } from './sizes.ts';

async function serveResource(plan: Plan, services: Services): Promise<Reply> {
  const { request, rewriteOptions } = plan;
  if (plan.redirect !== undefined) return switchReply(plan, plan.redirect);
  if (services.beacons.handles(plan)) return services.beacons.respond(plan);
  if (isLayoutBeaconRequest(plan, services.engine.properties))
    return serveLayoutBeacon(plan, services.engine.properties);
  if (plan.caching.purge) return servePurge(plan, services);
  if (plan.version) return serveVersioned(plan, plan.version, services);

  if (resizes(plan) || (rewriteOptions.filterConfig.filters.length > 0 && plan.kind !== 'other'))
    return serveInPlace(plan, services);
  const reply = await services.fetch(withoutWaxEtag(request));
  const isExcluded = plan.kind !== 'other' && reply.status === 200 && (plan.reason === 'rule' || plan.arm === 'on');
  return isExcluded ? recordUntouched(reply, plan, services) : compressPassThrough(reply, plan, services);
}

/** A resource that is excluded from optimization still counts towards its page's weight. */
function recordUntouched(reply: Reply, { url, kind, referrer, reason, explanation }: Plan, { views }: Services): Reply {
  const delivery = views.startDelivery(url.href, url, kind, referrer);
  const detail = reason === 'rule' ? explanation : 'no filter is on for it';
  delivery.notes = [...editsOf(reply), { filter: ALL_FILTERS, outcome: 'left', detail }];
  return withSizeReported(reply, (bytes) => Object.assign(delivery, { bytesBefore: bytes, bytesAfter: bytes }));
}

function resizes({ resize, arm, request }: Plan): boolean {
  return resize !== undefined && arm === 'on' && request.method === 'GET';
}

function resizeNotices(plan: Plan, { status, headers }: Reply): string[] {
  if (!plan.resize || status !== 200) return [];
  if (plan.arm === 'off') return ['waxsize was ignored. The off arm is never changed.'];
  return isRaster(mediaTypeOf(headers).essence) ? [] : ['waxsize was ignored. This is not an image made of pixels.'];
}

/** In stealth mode the error page reveals neither Wax nor the origin's address. The cause goes to the log. */
function anonymousRefusal(error: unknown): Reply {
  const { status } = createErrorReply(error);
  return createReply(status, 'text/plain', `${STATUS_CODES[status]}\n`);
}

/** Carries out a Plan. */
export async function serve(plan: Plan, baseServices: Services): Promise<Reply> {
  const services = {
    ...baseServices,
    fetch: editingFetch(plan, { ...baseServices, fetch: cachingFetch(plan, baseServices) }),
  };
  const isWaxUrl = plan.redirect !== undefined || plan.version || services.beacons.handles(plan) || resizes(plan);
  const { instant, ticket } = plan.caching;
  try {
    const blocks = ticket && (await serveDynamicBlocks(ticket, plan, services));
    if (blocks) return addWaxHeaders(blocks, plan);
    if (instant && !isWaxUrl) return await serveInstant(plan, instant, services, baseServices);
    if (plan.kind === 'page' && !isWaxUrl) return await servePage(plan, services);
    const reply = await serveResource(plan, services);
    if (plan.version || plan.resize) deleteUrlHeaders(reply.headers);
    return addWaxHeaders(reply, plan, resizeNotices(plan, reply));
  } catch (error) {
    services.failed(error);
    return addWaxHeaders(plan.visibility === 'open' ? createErrorReply(error) : anonymousRefusal(error), plan);
  }
}
