// A stored response is revalidated often, and each time only its dates change. A large body is therefore stored
// separately, under its hash, so that it is neither written to nor read from Redis a second time.

import { LRUCache } from 'lru-cache';
import type { MemoryBudget } from '../../base/memory-budget.ts';
import { digest, type Store, type StoreEntry } from '../stores/store.ts';
import type { RedisEntries } from './entries.ts';

const MAX_INLINE_BYTES = 2048;

interface BodyPointer<Meta> {
  readonly meta: Meta;
  readonly hash?: string;
  readonly bytes?: number;
}

export function withSeparateBodies(entries: RedisEntries, maxBytes: number, budget: MemoryBudget): Store {
  const { mutable, immutable } = entries;
  // This costs little memory: most of these buffers are the same objects that the memory store holds.
  const bodyCache = new LRUCache<string, Buffer>({ maxSize: maxBytes, sizeCalculation: (body) => body.length });
  const readBody = async (hash: string, bytes = 0): Promise<Buffer | undefined> => {
    const body =
      bodyCache.get(hash) ??
      (await budget.run(async (memory) => (memory.reserve().growTo(bytes) ? immutable.get(`body ${hash}`) : undefined)))
        ?.body;
    if (body) bodyCache.set(hash, body);
    return body;
  };
  return {
    async get<Meta>(key: string): Promise<StoreEntry<Meta> | undefined> {
      const pointer = await mutable.get<BodyPointer<Meta>>(key);
      const body = pointer?.meta.hash ? await readBody(pointer.meta.hash, pointer.meta.bytes) : pointer?.body;
      return pointer && body && { meta: pointer.meta.meta, body };
    },
    async set(key, { meta, body }, maxAgeMs) {
      if (body.length <= MAX_INLINE_BYTES) return mutable.set(key, { meta: { meta }, body }, maxAgeMs);
      const hash = digest(body);
      bodyCache.set(hash, body);
      await Promise.all([
        entries.setOrExtend(`body ${hash}`, { meta: null, body }),
        mutable.set(key, { meta: { meta, hash, bytes: body.length }, body: Buffer.alloc(0) }, maxAgeMs),
      ]);
    },
    delete: (key) => mutable.delete(key),
  };
}
