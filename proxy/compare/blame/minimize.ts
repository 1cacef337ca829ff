/**
 * Returns a minimal subset of `items` for which `predicate` is still true: no item can be removed from it. `predicate`
 * must be true for the full list. This is Junker's QuickXplain, a bisection that keeps one half fixed while it searches
 * the other, so it also finds items that only matter in combination.
 */
export async function minimize<Item>(
  items: readonly Item[],
  predicate: (subset: readonly Item[]) => Promise<boolean>,
): Promise<Item[]> {
  const search = async (fixed: Item[], candidates: Item[], hasGrown: boolean): Promise<Item[]> => {
    if (hasGrown && (await predicate(fixed))) return [];
    if (candidates.length <= 1) return candidates;
    const half = Math.ceil(candidates.length / 2);
    const [first, second] = [candidates.slice(0, half), candidates.slice(half)];
    const neededOfSecond = await search([...fixed, ...first], second, true);
    const neededOfFirst = await search([...fixed, ...neededOfSecond], first, neededOfSecond.length > 0);
    return [...neededOfFirst, ...neededOfSecond];
  };
  const found = await search([], [...items], false);
  // If no item is needed at all, the search still returns the first one, so test the empty set as well.
  const mayBeNone = found.length === 1 && found[0] === items[0];
  return mayBeNone && (await predicate([])) ? [] : found;
}
