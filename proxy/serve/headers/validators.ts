// Each arm has its own ETags. Otherwise a 304 would tell a browser to keep using the other arm's response.

import { discardBody } from '../../base/http/body.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { Reply, Request } from '../../base/http/message.ts';
import { isNotModified } from '../../cache/http/stored-response.ts';
import { digest } from '../../cache/stores/store.ts';
import type { RewriteOptions } from '../../optimize/index.ts';

const WAX_ETAG = /"wax-(\w+)-([\w-]*)"/;

export function variantKeyOf({ filterConfig, capabilities }: RewriteOptions): string {
  return digest(JSON.stringify([filterConfig, capabilities])).slice(0, 8);
}

export function withoutConditions(request: Request): Request {
  return { ...request, headers: request.headers.clone().delete('if-none-match', 'if-modified-since') };
}

/** The origin does not know the on arm's ETags. */
export function withoutWaxEtag(request: Request): Request {
  return WAX_ETAG.test(request.headers.get('if-none-match') ?? '') ? withoutConditions(request) : request;
}

/** Makes the request conditional on the origin's ETag if the client has this variant, and unconditional otherwise. */
export function withOriginEtag(request: Request, variant: string): Request {
  const [, clientVariant, wrapped = ''] = WAX_ETAG.exec(request.headers.get('if-none-match') ?? '') ?? [];
  if (clientVariant !== variant) return withoutConditions(request);
  const original = Buffer.from(wrapped, 'base64url').toString('latin1');
  const headers = request.headers.clone().delete('if-none-match');
  return { ...request, headers: /^[ -~]+$/.test(original) ? headers.add('If-None-Match', original) : headers };
}

/** Embeds the origin's ETag in the variant's, so that it can be recovered without any state. */
export function setVariantEtag(headers: HeaderList, variant: string): void {
  headers.set('ETag', `W/"wax-${variant}-${Buffer.from(headers.get('etag') ?? '', 'latin1').toString('base64url')}"`);
}

/** Turns a response into a 304 if the client already has it. */
export function notModifiedIfCurrent(reply: Reply, request: Request): Reply {
  const { headers, status, body } = reply;
  if (status !== 200 || request.method === 'POST' || !isNotModified(request.headers, headers)) return reply;

  discardBody(body);
  headers.delete('content-length', 'content-type', 'content-encoding');
  return { status: 304, headers, body: Buffer.alloc(0) };
}
