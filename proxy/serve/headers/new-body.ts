// Rules for every response whose body Wax changes: when that is allowed, its headers, and its compression.

import { type ContentCoding, canDecode, contentCodingOf, encodeBody } from '../../base/http/content-coding.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { isCompressible, matchesMediaType } from '../../base/http/media-type.ts';
import type { Reply, Request } from '../../base/http/message.ts';
import { deleteByteHeaders } from '../../base/http/representation.ts';
import { hasDirective } from '../../cache/http/freshness.ts';
import type { Codecs, RewriteOptions } from '../../optimize/index.ts';
import { featuresOf } from '../../optimize/index.ts';

/** Why a response must pass through unchanged, if it must. */
export function whyBodyMustStay({ status, headers }: Reply): string | undefined {
  if (status !== 200) return `its status is ${status}`;
  if (hasDirective(headers, 'no-transform')) return 'the origin marks it no-transform';
  if (/^\s*attachment/i.test(headers.get('content-disposition') ?? '')) return 'it is a download';
  // A page that names the signing key in an integrity value refuses the file without its signature.
  if (/;tag="(?:sri|ed25519-integrity)"/.test(headers.get('signature-input') ?? ''))
    return 'it is signed for integrity';
  if (headers.has('trailer')) return 'it has trailers';
  return canDecode(contentCodingOf(headers)) ? undefined : `Wax cannot read its coding, ${contentCodingOf(headers)}`;
}

/** Updates the headers for a new body in `coding`. */
export function updateBodyHeaders(headers: HeaderList, coding: string | undefined): void {
  deleteByteHeaders(headers);
  if (coding && coding !== 'identity') headers.set('Content-Encoding', coding).vary('Accept-Encoding');
}

/** Requests only codings that both Wax and the client can read, in case the body passes through unchanged. */
export function withReadableCodings(request: Request, codings: readonly ContentCoding[]): Request {
  if (!request.headers.has('accept-encoding')) return request;
  const readable = codings.filter(canDecode).join(', ');
  return { ...request, headers: request.headers.clone().set('Accept-Encoding', readable || 'identity') };
}

/** `compressableMimeTypes` decides, if it is set. */
export function mayCompress(essence: string, { filterConfig }: RewriteOptions): boolean {
  const types = featuresOf(filterConfig).compressableMimeTypes;
  return types ? essence !== 'text/event-stream' && matchesMediaType(essence, types) : isCompressible(essence);
}

/** Compresses a body. Undefined if the result is not smaller than `sizeToBeat`. */
export async function compressIfSmaller(
  codecs: Codecs,
  body: Buffer,
  { codings: [coding], filterConfig }: RewriteOptions,
  sizeToBeat = body.length,
) {
  if (!coding) return undefined;
  const isFastest = featuresOf(filterConfig).httpCompression === 'Fastest';
  const result = await (isFastest ? encodeBody(body, coding, 'quick') : codecs.compress(body, coding)).catch(
    () => undefined,
  );
  return result && result.length < sizeToBeat ? result : undefined;
}
