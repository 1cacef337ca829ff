// Decides whether a response may be stored, for how long, and for whom (RFC 9111, section 3).

import { STATUS_CODES } from 'node:http';
import { customHeadersOf, hasCredentials, hasLogin } from '../../base/http/credentials.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import type { OriginRequest, Reply, Site } from '../../base/http/message.ts';
import { type CachePolicy, stripParams } from '../policy.ts';
import { type CacheDirectives, cacheControlOf, directiveMsOf, gatewayDirectivesOf } from './cache-control.ts';
import { parseHttpDate } from './dates.ts';
import { explicitLifetimeOf, hasDirective, hasValidator, lifetimeFromDirectives, startsSession } from './freshness.ts';
import { rangeKeyOf } from './ranges.ts';
import { CREDENTIAL_HEADERS, CUSTOM_HEADERS } from './variant-keys.ts';

const STATIC_EXTENSION = /^[^?]*\.(?:css|m?js|jpe?g|png|gif|webp|avif|svg|ico|bmp|woff2?|ttf|otf|pdf)(?:\?|$)/i;
/** The status codes that may get a heuristic lifetime (RFC 9110, section 15.1). */
const HEURISTICALLY_CACHEABLE_STATUSES = [200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501];
/** These responses depend on request headers (conditions or a range) that are not part of the cache key. */
const UNSTORED_STATUSES = [304, 412, 416];
/** Browsers keep a response for this part of the time since it was last modified (RFC 9111, section 4.2.2). */
const HEURISTIC_FRACTION = 0.1;
const MAX_HEURISTIC_MS = 5 * 60_000;
const DIRECTIVES_FORBIDDING_STALE = ['must-revalidate', 'proxy-revalidate', 's-maxage'];

export interface Cacheability {
  /** A static resource (a stylesheet, script, image or font), as opposed to a page or data. */
  readonly isFile: boolean;
  readonly isPage: boolean;
  readonly lifetimeMs: number;
  /** The lifetime is heuristic: the response has no explicit one. */
  readonly isGuessed: boolean;
  readonly isImmutable: boolean;
  readonly mayBeStale: boolean;
  /** From `stale-while-revalidate`. */
  readonly whileRevalidatingMs: number;
  /** From `stale-if-error`. */
  readonly ifErrorMs: number;
  /**
   * Shared between all visitors. If false, it is private to visitors with the same fingerprint, and stays in memory.
   */
  readonly isForAll: boolean;
  /** The request headers that select this variant. */
  readonly vary: readonly string[];
}

type ResponseHead = Pick<Reply, 'status' | 'headers'>;

/**
 * Whether a response is a static resource. Generated content without a validator, such as a captcha, is not: a browser
 * would request it on every view.
 */
export function isStaticResponse(target: string, headers: HeaderList): boolean {
  const kind = kindOfType(mediaTypeOf(headers).essence);
  return kind !== 'page' && (STATIC_EXTENSION.test(target) || (kind !== 'other' && hasValidator(headers)));
}

function isGateway({ origin, upstream }: Site): boolean {
  return origin.replace(/^\w+/, '') !== upstream.replace(/^\w+/, '');
}

export function computeHeuristicLifetime(
  { status, headers }: ResponseHead,
  kind: Pick<Cacheability, 'isFile' | 'isPage'>,
  policy: CachePolicy,
  now: number,
): number {
  if (kind.isFile && status === 200 && policy.implicitTtlMs !== undefined) return policy.implicitTtlMs;
  if (kind.isPage || hasDirective(headers, 'must-revalidate')) return 0;
  const sentAt = parseHttpDate(headers.get('date')) ?? now;
  const unchangedMs = sentAt - (parseHttpDate(headers.get('last-modified')) ?? sentAt);
  return Math.min(policy.implicitTtlMs ?? MAX_HEURISTIC_MS, Math.max(0, unchangedMs * HEURISTIC_FRACTION));
}

function isStorageForbidden(
  { status }: ResponseHead,
  directives: CacheDirectives,
  request: HeaderList,
  policy: CachePolicy,
): boolean {
  const mustUnderstand = directives.has('must-understand');
  if (mustUnderstand ? !(status in STATUS_CODES) : directives.has('no-store')) return true;
  if (directives.has('private')) return !policy.storesPrivate;
  const allowsAuthorization = ['public', 's-maxage', 'must-revalidate'].some((name) => directives.has(name));
  return hasLogin(request) && !allowsAuthorization && !policy.isWaxFetch;
}

/** Whether a response must not be stored, whatever the settings say. */
function isNeverStorable({ target }: OriginRequest, { status, headers }: ResponseHead, policy: CachePolicy): boolean {
  if (UNSTORED_STATUSES.includes(status) || headers.tokens('vary').includes('*') || headers.has('trailer')) return true;
  if (mediaTypeOf(headers).essence === 'text/event-stream') return true;
  // A redirect could pass one visitor's stripped query parameters on to the next visitor.
  return status !== 200 && stripParams(target, policy.strippedParams) !== target;
}

/**
 * Whether a request may get, or supply, a shared response with these terms. A lifetime that Wax assumed says nothing
 * about headers that may be a login. Without any lifetime, only a validator tells two visitors' copies apart, and one
 * made of a size and a date may be the same for both.
 */
export function maySharedCopyApply(
  terms: Pick<Cacheability, 'lifetimeMs' | 'whileRevalidatingMs' | 'isGuessed'>,
  request: HeaderList,
): boolean {
  const hasLifetime = terms.lifetimeMs + terms.whileRevalidatingMs > 0;
  if (hasLifetime && !terms.isGuessed) return true;
  return customHeadersOf(request).length === 0 && (hasLifetime || !request.has('cookie'));
}

/**
 * Many origins forget `private`. A response that the RFC allows to be shared is therefore shared only if nothing
 * suggests that it is specific to one visitor.
 */
function isShareable(
  request: OriginRequest,
  { status, headers }: ResponseHead,
  { isPublic, explicitMs }: { isPublic: boolean; explicitMs?: number },
  policy: CachePolicy,
): boolean {
  if (policy.isPrivateFetch || (policy.isWaxFetch && status !== 200)) return false;
  const isStaticWithValidator = status === 200 && isStaticResponse(request.target, headers) && hasValidator(headers);
  if (!hasCredentials(request.headers)) {
    return (
      isPublic || (explicitMs === undefined ? isStaticWithValidator && headers.has('last-modified') : explicitMs > 0)
    );
  }
  if (status !== 200 || headers.tokens('vary').some((name) => CREDENTIAL_HEADERS.includes(name))) return false;
  return isPublic || (isStaticWithValidator && Boolean(explicitMs) && !hasLogin(request.headers));
}

/** Returns undefined if the response must not be stored, or could never be reused. */
export function decideCacheability(
  request: OriginRequest,
  response: ResponseHead,
  policy: CachePolicy,
  now: number,
): Cacheability | undefined {
  const isPartial = response.status === 206;
  if (isPartial && !(rangeKeyOf(request) && response.headers.has('content-range'))) return undefined;
  // A 206 is stored under the same rules as the full response.
  const head = isPartial ? { status: 200, headers: response.headers } : response;
  const { status, headers } = head;
  if (isNeverStorable(request, head, policy)) return undefined;
  const targeted = isGateway(request.site) ? gatewayDirectivesOf(headers) : undefined;
  const directives = targeted ?? cacheControlOf(headers);
  const kind = {
    isFile: isStaticResponse(request.target, headers),
    isPage: mediaTypeOf(headers).essence === 'text/html',
  };
  const isPublic = !directives.has('private') && (directives.has('public') || directives.has('s-maxage'));
  // Served without its cookie, such a response would give the next visitor part of this visitor's session.
  if (kind.isPage ? headers.has('set-cookie') : startsSession(headers) && !isPublic) return undefined;

  const isForced = policy.forcedTtlMs > 0 && status === 200;
  const forbidden = isStorageForbidden(head, directives, request.headers, policy);
  if (forbidden && !isForced) return undefined;
  const explicitLifetimeMs = forbidden
    ? 0
    : targeted
      ? lifetimeFromDirectives(targeted)
      : explicitLifetimeOf(headers, now);
  if (explicitLifetimeMs === undefined && !HEURISTICALLY_CACHEABLE_STATUSES.includes(status) && !isPublic)
    return undefined;

  const lifetimeMs = explicitLifetimeMs ?? computeHeuristicLifetime(head, kind, policy, now);
  const mayBeStale =
    !forbidden &&
    directives.get('no-cache') !== '' &&
    !DIRECTIVES_FORBIDDING_STALE.some((name) => directives.has(name));
  const graceOf = (name: string): number => (mayBeStale && directiveMsOf(directives, name)) || 0;
  const whileRevalidatingMs = graceOf('stale-while-revalidate');
  const ifErrorMs = graceOf('stale-if-error');
  // Frameworks add an ETag to every page and API response. Storing those per visitor would evict the shared entries.
  const isWorthRevalidating = hasValidator(headers) && (kind.isFile || !hasCredentials(request.headers));
  if (lifetimeMs + whileRevalidatingMs + ifErrorMs === 0 && !isWorthRevalidating && !isForced) return undefined;
  const explicitMs = explicitLifetimeMs === undefined ? undefined : explicitLifetimeMs + whileRevalidatingMs;
  const isPrivate = forbidden || directives.has('private');

  // A logged-in visitor must get neither the page nor the error response that an anonymous visitor got.
  const dependsOnLogin = status !== 200 || (kind.isPage && !isPublic);
  const isGuessed = explicitLifetimeMs === undefined;
  const isLifetimeAssumed = isGuessed || (isForced && policy.forcedTtlMs > lifetimeMs);
  const reuseTerms = { lifetimeMs, whileRevalidatingMs, isGuessed: isLifetimeAssumed };
  return {
    ...kind,
    lifetimeMs,
    isGuessed,
    isImmutable: directives.has('immutable'),
    mayBeStale,
    whileRevalidatingMs,
    ifErrorMs,
    isForAll:
      !isPrivate &&
      maySharedCopyApply(reuseTerms, request.headers) &&
      isShareable(request, head, { isPublic, explicitMs }, policy),
    vary: [
      ...new Set([
        ...headers.tokens('vary'),
        ...(dependsOnLogin ? CREDENTIAL_HEADERS : []),
        ...(isLifetimeAssumed ? [CUSTOM_HEADERS] : []),
      ]),
    ].sort(),
  };
}
