import { LRUCache } from 'lru-cache';

const MAX_ENTRIES = 10_000;

/** A map that evicts its least recently used entries. It uses `maxSize` because `max` would preallocate every entry. */
export function createLruMap<Value extends {}>(): LRUCache<string, Value> {
  return new LRUCache<string, Value>({ maxSize: MAX_ENTRIES, sizeCalculation: () => 1 });
}
