import type { Note } from '../../shared/api/control.ts';
import { discardBody } from '../base/http/body.ts';
import { acceptedCodings, contentCodingOf, decodeBody, encodeBody } from '../base/http/content-coding.ts';
import { mediaTypeOf } from '../base/http/media-type.ts';
import type { Fetch, OriginRequest, Reply } from '../base/http/message.ts';
import { NO_MEMORY } from '../base/memory-budget.ts';
import { errorMessageOf } from '../base/problem.ts';
import { MAX_RESOURCE_BYTES } from '../cache/fetch/resource-fetcher.ts';
import { hasDirective } from '../cache/http/freshness.ts';
import {
  applicableTransformations,
  enabledFilters,
  featuresOf,
  isPageStep,
  lacksCharset,
  ResourceLoader,
  TRANSFORMATIONS_NOTE,
} from '../optimize/index.ts';
import type { Plan } from '../plan/plan.ts';
import { setConfiguredLifetime } from './headers/lifetimes.ts';
import { updateBodyHeaders, whyBodyMustStay, withReadableCodings } from './headers/new-body.ts';
import { withoutConditions } from './headers/validators.ts';
import { bufferReply } from './pass-through.ts';

import type { Services } from './services.ts';

export interface EditedReply extends Reply {
  readonly notes?: readonly Note[];
  /** Its size as the origin sent it, if its content has been changed. */
  readonly originalBytes?: number;
}

/** What `editingFetch` did to a reply, or could not do. */
export function editsOf({ notes = [] }: EditedReply): readonly Note[] {
  return notes;
}

function withSkipNote(reply: Reply, detail: string): EditedReply {
  return { ...reply, notes: [{ filter: TRANSFORMATIONS_NOTE, outcome: 'left', detail }] };
}

async function withContentEdited(reply: Reply, plan: Plan, { engine }: Services): Promise<EditedReply> {
  const { url, rewriteOptions, kind, contentType } = plan;
  const { transformations = [], filterConfig } = rewriteOptions;
  if (contentType && reply.status === 200) reply.headers.set('Content-Type', contentType);
  const type = mediaTypeOf(reply.headers);
  const isPage = kind === 'page';
  const isTransformed = applicableTransformations(transformations, type, isPage).length > 0;
  const mayNeedCharset = engine.settings.defaultCharset !== undefined && kind !== 'other' && lacksCharset(type);
  if (!isTransformed && !mayNeedCharset) return reply;
  const obstacle = whyBodyMustStay(reply);
  if (obstacle) return isTransformed ? withSkipNote(reply, obstacle) : reply;

  const wire = await bufferReply(reply, plan, MAX_RESOURCE_BYTES, engine.settings.fetchTimeoutMs);
  const whole = { ...reply, body: wire };
  if (!Buffer.isBuffer(wire))
    return withSkipNote(
      whole,
      plan.request.memory?.wasRefused ? NO_MEMORY : 'it is too large, or takes longer than fetchTimeoutMs',
    );
  const coding = contentCodingOf(reply.headers);
  const original = await decodeBody(wire, coding, MAX_RESOURCE_BYTES, plan.request.memory).catch(errorMessageOf);
  if (typeof original === 'string') return withSkipNote(whole, `Wax cannot unpack it: ${original}`);

  // Marked private so that the edited content is not stored on disk: it may be one visitor's own.
  const content = { headers: reply.headers, body: original, isPrivate: true };
  const subject = { url, filterConfig, transformations, isPage };
  const deadlineMs = isPage ? rewriteOptions.deadlineMs : undefined;
  const { headers, body, notes, hasPrivateParts } = await new ResourceLoader(engine, rewriteOptions).edit(
    content,
    subject,
    rewriteOptions.payload,
    deadlineMs,
  );
  if (body === original) return { ...whole, headers, notes };

  // The origin's validators do not cover the settings, or the resources that were inserted.
  headers.delete('etag', 'last-modified');
  if (hasPrivateParts && !hasDirective(headers, 'no-store')) headers.set('Cache-Control', 'private, no-cache');
  const [newCoding] = coding === 'identity' ? [] : acceptedCodings(plan.request.headers);
  updateBodyHeaders(headers, newCoding);
  const encoded = newCoding ? await encodeBody(body, newCoding, 'quick') : body;
  return {
    ...reply,
    headers: headers.set('Content-Length', String(encoded.length)),
    body: encoded,
    notes,
    originalBytes: wire.length,
  };
}

/** The response that a filter gives in place of the origin's, if one does. */
function filterResponse(
  { status, body }: Reply,
  { url, rewriteOptions }: Plan,
  { engine }: Services,
): EditedReply | undefined {
  for (const filter of enabledFilters(engine, rewriteOptions.filterConfig)) {
    const result = filter.response?.({ url, status });
    if (!result) continue;
    discardBody(body);
    return { ...result.reply, notes: [{ filter: filter.name, outcome: 'done', detail: result.detail }] };
  }
  return undefined;
}

async function withLifetime(reply: EditedReply, plan: Plan): Promise<EditedReply> {
  const { status, headers } = reply;
  const isFile = plan.request.method === 'GET' && !plan.version && [200, 206, 304].includes(status);
  if (!isFile || featuresOf(plan.rewriteOptions.filterConfig).resourceClientCacheDuration === undefined) return reply;
  // A 304 has no content type, and its lifetime replaces the one that the browser stored.
  const essence = mediaTypeOf(headers).essence || (await import('mime-types')).lookup(plan.url.pathname) || '';
  const outcome = setConfiguredLifetime(headers, essence, plan);
  return outcome
    ? { ...reply, notes: [...editsOf(reply), { filter: 'resourceClientCacheDuration', ...outcome }] }
    : reply;
}

/** Fetches from the origin and applies transformations and other settings, before any filter sees the response. */
export function editingFetch(plan: Plan, services: Services): Fetch {
  const { transformations } = plan.rewriteOptions;
  if (!transformations) return services.fetch;
  const mayChange = transformations.some((transformation) => plan.kind === 'page' || !isPageStep(transformation));
  return async (request: OriginRequest) => {
    const hasContent = request.method !== 'HEAD' && !request.headers.has('range');
    const outgoing = { ...request, http2: plan.request.http2 };
    const isWantedWhole = hasContent && request.method === 'GET' && mayChange;
    const readable = mayChange ? withReadableCodings(outgoing, acceptedCodings(request.headers)) : outgoing;
    const reply = await services.fetch(isWantedWhole ? withoutConditions(readable) : readable);
    const edited =
      filterResponse(reply, plan, services) ?? (hasContent ? await withContentEdited(reply, plan, services) : reply);
    return withLifetime(edited, plan);
  };
}
