// Responses whose content stays the origin's: fetches by scripts, error pages, downloads. At most they are compressed.
import { bufferWithinBudget, toStream } from '../base/http/body.ts';
import { contentCodingOf, encodeBody, encodeStream } from '../base/http/content-coding.ts';
import { mediaTypeOf } from '../base/http/media-type.ts';
import type { Reply } from '../base/http/message.ts';
import { filterEnabling } from '../optimize/index.ts';
import { createOriginError } from '../origin/errors.ts';
import type { Plan } from '../plan/plan.ts';
import { mayCompress, updateBodyHeaders, whyBodyMustStay } from './headers/new-body.ts';
import type { Services } from './services.ts';

/** Below this, compressing saves less than its header costs. */
const MIN_BYTES = 150;
/** A body that arrives within these limits is compressed in one piece, which shows whether compression helps. */
const WHOLE_BYTES = 64 * 1024;
const WHOLE_MS = 20;

export function compressingFilter({ rewriteOptions }: Plan, type: string, { engine }: Services): string | undefined {
  if (rewriteOptions.codings.length === 0 || !mayCompress(type, rewriteOptions)) return undefined;
  return filterEnabling('compression', engine, rewriteOptions.filterConfig)?.name;
}

/** Buffers a body up to a size and time limit, and within the memory budget. A truncated body is reported as the origin's failure. */
export function bufferReply(
  reply: Reply,
  { url, request }: Plan,
  maxBytes: number,
  maxMs: number,
): ReturnType<typeof bufferWithinBudget> {
  return bufferWithinBudget(reply, request.memory, maxBytes, maxMs).catch((error) =>
    Promise.reject(createOriginError(url.host, error)),
  );
}

export async function compressPassThrough(reply: Reply, plan: Plan, services: Services): Promise<Reply> {
  const { headers, status } = reply;
  const [coding] = plan.rewriteOptions.codings;
  const isWhole =
    plan.request.method !== 'HEAD' && !plan.request.headers.has('range') && (status === 200 || status >= 400);
  if (!coding || !isWhole || contentCodingOf(headers) !== 'identity') return reply;
  if (!compressingFilter(plan, mediaTypeOf(headers).essence, services) || whyBodyMustStay({ ...reply, status: 200 }))
    return reply;
  if (Number(headers.get('content-length') ?? MIN_BYTES) < MIN_BYTES) return reply;

  const body = await bufferReply(reply, plan, WHOLE_BYTES, WHOLE_MS);
  if (!Buffer.isBuffer(body)) {
    if (plan.request.memory?.wasRefused) return { ...reply, body };
    updateBodyHeaders(headers, coding);
    return { ...reply, body: encodeStream(body, coding) };
  }
  const compressed = await encodeBody(body, coding, 'quick');
  const helps = compressed.length < body.length;
  if (helps) updateBodyHeaders(headers, coding);
  const result = helps ? compressed : body;
  // Trailers can only be sent after a streamed body.
  return { ...reply, body: reply.trailers?.().pairs().length ? toStream(result) : result };
}
