// Reads a response into a resource that the optimizer can use, or says why it cannot be used.

import { ConcurrencyLimiter } from '../../base/concurrency.ts';
import { bufferWithinBudget } from '../../base/http/body.ts';
import { contentCodingOf, decodeBody } from '../../base/http/content-coding.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { Reply } from '../../base/http/message.ts';
import { type MemoryLease, NO_MEMORY } from '../../base/memory-budget.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import type { HttpCacheDeps } from '../http/context.ts';
import type { CachePolicy } from '../policy.ts';
import { digest } from '../stores/store.ts';
import { whyNotRewritable } from './rewritability.ts';

export const MAX_RESOURCE_BYTES = 16 * 1024 * 1024;
const RESPONSE_ONLY_HEADERS = ['set-cookie', 'content-encoding', 'content-length', 'age', 'cache-status'];

export interface SourceContent {
  readonly headers: HeaderList;
  /** The decompressed body. */
  readonly body: Buffer;
  readonly hash: string;
  /** The size of the body as the origin sent it, before decompression. */
  readonly wireBytes: number;
}

export interface FetchFailure {
  readonly problem: string;
  /** Selects how long the failure is remembered. Without it, it is not remembered. */
  readonly kind?: keyof Settings['failureCacheTtlMs'];
  readonly status?: number;
  /** Another visitor may get a different result. */
  readonly isPerVisitor?: boolean;
}

export interface ReadResult {
  readonly outcome: SourceContent | FetchFailure;
  /** The response with its whole body, which the caller has to pass on or discard. */
  readonly reply: Reply;
}

export class SourceReader {
  readonly #deps: HttpCacheDeps;
  /**
   * A page's cached resources are all read at once, and each may decompress to the size limit. zlib has four threads.
   */
  readonly #decompressions = new ConcurrencyLimiter(4);

  constructor(deps: HttpCacheDeps) {
    this.#deps = deps;
  }

  /** Rejects if the body is cut off. */
  async read(url: URL, reply: Reply, policy: CachePolicy, memory: MemoryLease): Promise<ReadResult> {
    const { settings, now } = this.#deps;
    const { status, headers } = reply;
    if (status !== 200) {
      const kind = status >= 500 || status === 429 ? 'serverError' : 'clientError';
      return { reply, outcome: { problem: `the origin answered ${status}`, kind, status, isPerVisitor: status < 405 } };
    }
    const maxBytes = Math.min(MAX_RESOURCE_BYTES, settings.maxCacheableContentLength);
    const tooLarge = `it is larger than ${maxBytes} bytes`;
    const problem =
      whyNotRewritable(url, headers, policy, now()) ?? (Number(headers.get('content-length')) > maxBytes && tooLarge);
    if (problem) return { reply, outcome: { problem, kind: 'uncacheable' } };

    const body = await bufferWithinBudget(reply, memory, maxBytes, settings.fetchTimeoutMs);
    const read = { ...reply, body };
    if (Buffer.isBuffer(body)) return { reply: read, outcome: await this.#toContent(headers, body, memory) };
    if (body.readableLength > maxBytes) return { reply: read, outcome: { problem: tooLarge, kind: 'uncacheable' } };
    if (memory.wasRefused) return { reply: read, outcome: { problem: NO_MEMORY } };
    return { reply: read, outcome: { problem: 'it took longer than fetchTimeoutMs', kind: 'unreachable' } };
  }

  async #toContent(
    headers: HeaderList,
    encodedBody: Buffer,
    memory: MemoryLease,
  ): Promise<SourceContent | FetchFailure> {
    try {
      const body = await this.#decompress(encodedBody, contentCodingOf(headers), memory);
      const kept = headers.clone().delete(...RESPONSE_ONLY_HEADERS);
      return { headers: kept, body, hash: digest(body), wireBytes: encodedBody.length };
    } catch (error) {
      const problem = errorMessageOf(error);
      return problem === NO_MEMORY
        ? { problem }
        : { problem: `Wax could not fetch it: ${problem}`, kind: 'unreachable' };
    }
  }

  async #decompress(encodedBody: Buffer, coding: string, memory: MemoryLease): Promise<Buffer> {
    if (coding === 'identity') return encodedBody;
    const { memoryOnly } = this.#deps.stores;
    const key = `unpacked ${coding} ${digest(encodedBody)}`;
    const cached = await memoryOnly.get(key);
    if (cached) return cached.body;
    const body = await this.#decompressions.run(() => decodeBody(encodedBody, coding, MAX_RESOURCE_BYTES, memory));
    await memoryOnly.set(key, { meta: null, body });
    return body;
  }
}
