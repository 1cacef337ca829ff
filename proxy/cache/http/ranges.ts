// Range requests (RFC 9110, section 14): serving ranges from a full response, and storing an origin's 206 responses.
import { HeaderList } from '../../base/http/headers.ts';
import type { OriginRequest, Reply } from '../../base/http/message.ts';

type ResponseHead = Pick<Reply, 'status' | 'statusText' | 'headers'>;
export type BufferedReply = Reply & { readonly body: Buffer };

/**
 * The single requested range, with an exclusive end. A multi-range request gets the full response (RFC 9110, section
 * 14.2).
 */
function parseRange(request: HeaderList, response: HeaderList, size: number): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(request.get('range') ?? '') ?? [];
  const ifRange = request.get('if-range');
  const matchesIfRange =
    !ifRange?.startsWith('W/') && [undefined, response.get('etag'), response.get('last-modified')].includes(ifRange);
  if (!matchesIfRange || (!first && !last) || (first && last && Number(last) < Number(first))) return undefined;
  if (!first) return [Math.max(0, size - Number(last)), size];
  return [Number(first), last ? Math.min(size, Number(last) + 1) : size];
}

/** Returns the requested range of a response, or the full response if no range applies. */
export function applyRange(reply: BufferedReply, request: HeaderList): Reply {
  const { status, headers, body } = reply;
  const range = status === 200 ? parseRange(request, headers, body.length) : undefined;
  if (!range) return reply;
  const [start, end] = range;
  if (start >= end) {
    const unsatisfiable = HeaderList.of({ 'Content-Range': `bytes */${body.length}` });
    return { status: 416, headers: unsatisfiable, body: Buffer.alloc(0) };
  }
  headers.set('Content-Range', `bytes ${start}-${end - 1}/${body.length}`).set('Content-Length', String(end - start));
  return { status: 206, headers: headers.delete('content-md5', 'content-digest'), body: body.subarray(start, end) };
}

/** Identifies the requested range in a cache key. A stored 206 is reused only for exactly the same range. */
export function rangeKeyOf({ method, headers }: OriginRequest): string | undefined {
  return method === 'GET' && headers.has('range') ? `${headers.get('range')} ${headers.get('if-range')}` : undefined;
}

/** Identifies the version of the resource that a 206 response belongs to. */
export function representationIdOf(partial: HeaderList): string {
  return [partial.get('etag'), partial.get('last-modified'), partial.get('content-range')?.split('/')[1]].join();
}

/**
 * Media players start with `Range: bytes=0-` and get a 206 with the entire body. Stored as a 200, it serves any range.
 */
export function toFullResponseIfComplete(head: ResponseHead): ResponseHead {
  const [, last, size] = /^bytes 0-(\d+)\/(\d+)$/i.exec(head.headers.get('content-range') ?? '') ?? [];
  const isComplete =
    head.status === 206 && Number(last) + 1 === Number(size) && head.headers.get('content-length') === size;
  return isComplete ? { status: 200, headers: head.headers.clone().delete('content-range') } : head;
}
