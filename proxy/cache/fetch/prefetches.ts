// Holds the responses that Wax has prefetched and that the cache cannot serve, and answers the browser's own requests
// with them. A second request to the origin could be counted as another view, or fail because the URL is single-use.
import { LRUCache } from 'lru-cache';
import { discardBody } from '../../base/http/body.ts';
import { canDecode, contentCodingOf, decodeStream } from '../../base/http/content-coding.ts';
import type { OriginRequest, Reply } from '../../base/http/message.ts';
import { deleteByteHeaders } from '../../base/http/representation.ts';
import type { CacheResult } from '../http/cache-lookup.ts';
import { reloadKindOf } from '../http/freshness.ts';
import { replyFromBuffered } from '../http/stored-response.ts';
import { acceptsContentCoding } from '../http/variant-keys.ts';
import { visitorIdOf } from './visitor-request.ts';

const MAX_HELD_BYTES = 32 * 1024 * 1024;
/** The size counted for an unread stream, which occupies a connection and its buffers. */
const STREAM_OVERHEAD_BYTES = 128 * 1024;
const HEADER_BYTES = 4096;
const HOLD_MS = 30_000;
const HOLD_REPEATABLE_MS = 5000;
/**
 * `Vary` names that are not compared. The visitor's id includes the cookies, `replyFor` decompresses the body if
 * needed, `serve` excludes cross-origin requests, and the origin never sees `X-Wax`.
 * `*` only forbids caches to reuse a response, and this one is used once.
 */
const IGNORED_VARY = ['*', 'accept-encoding', 'cookie', 'origin', 'x-wax'];

export interface HeldResponse {
  /** The request that Wax sent. */
  readonly request: OriginRequest;
  readonly reply: Reply;
  /**
   * Whether the request can safely be sent again, so that holding the response only saves a revalidation. The optimized
   * page may no longer request it, so such a response is held briefly, and only for the page that it was fetched for.
   */
  readonly isRepeatable: boolean;
}

/** One of Wax's fetches, from when it is queued until its response has been read or held. */
export interface Prefetch {
  isSent: boolean;
  /** Whether the browser's own request is waiting for this fetch. */
  isAwaited: boolean;
  /** Set if the browser's own request came before this one was sent. Resolves to whether its response was stored. */
  browserFetch?: Promise<boolean>;
  readonly finished: Promise<void>;
  finish(held?: HeldResponse): void;
}

function keyOf({ site, target }: OriginRequest, visitorId: string): string {
  return `${visitorId} ${site.upstream} ${site.origin}${target}`;
}

function canAnswer({ request: sent, reply, isRepeatable }: HeldResponse, { headers }: OriginRequest): boolean {
  const isSame = (name: string): boolean => headers.get(name) === sent.headers.get(name);
  if (!Buffer.isBuffer(reply.body) && reply.body.destroyed) return false;
  if (reloadKindOf(headers) === 'hard' && reloadKindOf(sent.headers) !== 'hard') return false;
  if (isRepeatable && !isSame('referer')) return false;
  return reply.headers.tokens('vary').every((name) => IGNORED_VARY.includes(name) || isSame(name));
}

function replyFor(reply: Reply, request: OriginRequest): Reply {
  const { headers, body } = reply;
  if (acceptsContentCoding(request.headers, headers) || !canDecode(contentCodingOf(headers)))
    return Buffer.isBuffer(body) && reply.status === 200 ? replyFromBuffered({ ...reply, body }, request) : reply;
  const decoded = decodeStream(body, contentCodingOf(headers));
  return { ...reply, headers: deleteByteHeaders(headers), body: decoded };
}

export class Prefetches {
  readonly #pending = new Map<string, Prefetch>();
  readonly #held = new LRUCache<string, HeldResponse>({
    maxSize: MAX_HELD_BYTES,
    sizeCalculation: ({ reply: { body } }) =>
      HEADER_BYTES + (Buffer.isBuffer(body) ? body.length : STREAM_OVERHEAD_BYTES + body.readableLength),
    ttl: HOLD_MS,
    ttlAutopurge: true,
    dispose: ({ reply }, _key, reason) => {
      if (reason !== 'delete') discardBody(reply.body);
    },
  });

  begin(request: OriginRequest, visitorId: string): Prefetch {
    const key = keyOf(request, visitorId);
    let resolve = (): void => {};
    const prefetch: Prefetch = {
      isSent: false,
      isAwaited: false,
      finished: new Promise((onFinish) => {
        resolve = onFinish;
      }),
      finish: (held) => {
        if (this.#pending.get(key) === prefetch) this.#pending.delete(key);
        // Discard any older response, so that it is not served after a newer one was fetched.
        const older = prefetch.isSent ? this.#take(key) : undefined;
        if (older) discardBody(older.reply.body);
        if (held) this.#hold(key, held);
        resolve();
      },
    };
    this.#pending.set(key, prefetch);
    return prefetch;
  }

  /** Answers a browser's request with the response that Wax fetched for the same visitor, or else with `fetch`. */
  async serve<Result extends Partial<CacheResult>>(
    request: OriginRequest,
    clientAddress: string | undefined,
    fetch: () => Promise<Result>,
  ): Promise<Result | CacheResult> {
    if (this.#pending.size + this.#held.size === 0 || request.method !== 'GET') return fetch();
    const { headers, site, body } = request;
    if (body || headers.has('range') || (headers.get('origin') ?? site.origin) !== site.origin) return fetch();

    const key = keyOf(request, visitorIdOf(headers, clientAddress));
    const prefetch = this.#pending.get(key);
    if (prefetch?.isSent) {
      prefetch.isAwaited = true;
      request.onAbort?.(() => {
        prefetch.isAwaited = false;
      });
      await prefetch.finished;
    }
    const held = this.#take(key);
    if (held && canAnswer(held, request)) {
      const cacheStatus = `fwd=miss; fwd-status=${held.reply.status}; detail=fetched-ahead`;
      return { reply: replyFor(held.reply, request), cacheStatus };
    }
    if (held) discardBody(held.reply.body);

    const result = fetch();
    if (prefetch && !prefetch.isSent) {
      const isStored = async ({ whenStored, isShared }: Result): Promise<boolean> => {
        await whenStored;
        return isShared !== undefined;
      };
      prefetch.browserFetch = result.then(isStored, () => false);
    }
    return result;
  }

  /** Closes the connections of the responses that nobody has asked for. */
  close(): void {
    for (const { reply } of this.#held.values()) discardBody(reply.body);
    this.#held.clear();
  }

  #hold(key: string, held: HeldResponse): void {
    const { body } = held.reply;
    // Errors can be ignored: `canAnswer` rejects a destroyed body, and the browser's request goes to the origin.
    if (!Buffer.isBuffer(body)) body.on('error', () => {});
    const bytes = Buffer.isBuffer(body) ? body.length : 0;
    // Half of the capacity is reserved for the responses that cannot be fetched again.
    if (held.isRepeatable && this.#held.calculatedSize + bytes > MAX_HELD_BYTES / 2) return;
    this.#held.set(key, held, { ttl: held.isRepeatable ? HOLD_REPEATABLE_MS : HOLD_MS });
    if (!this.#held.has(key)) discardBody(body);
  }

  #take(key: string): HeldResponse | undefined {
    const held = this.#held.get(key);
    this.#held.delete(key);
    return held;
  }
}
