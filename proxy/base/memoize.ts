const MAX_RESULTS = 500;
const MAX_TEXT_LENGTH = 500;

/**
 * Memoizes a parser of strings that recur in every request, such as a host name. Results are shared between callers,
 * who must not modify them.
 */
export function memoize<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    const cached = results.get(text);
    if (cached !== undefined) return cached;
    const result = compute(text);
    if (results.size >= MAX_RESULTS) results.clear();
    if (text.length <= MAX_TEXT_LENGTH) results.set(text, result);
    return result;
  };
}

/** Memoizes a function of an immutable object. Each result is garbage-collected with its object. */
export function memoizeByObject<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as Result;
  };
}
