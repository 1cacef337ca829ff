// Suggests the nearest valid name for a misspelled one.

function editDistance(a: string, b: string): number {
  let previousRow = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const substitution = (previousRow[column - 1] ?? 0) + (a[row - 1] === b[column - 1] ? 0 : 1);
      current.push(Math.min(substitution, (previousRow[column] ?? 0) + 1, (current[column - 1] ?? 0) + 1));
    }
    previousRow = current;
  }
  return previousRow[b.length] ?? 0;
}

/** Returns ` Did you mean "x"?`, with a leading space, or an empty string if no name is close. */
export function didYouMean(input: string, names: readonly string[]): string {
  const word = input.slice(0, 60).toLowerCase();
  const ranked = names.map((name) => ({ name, distance: editDistance(word, name.toLowerCase()) }));
  const [nearest] = ranked.sort((a, b) => a.distance - b.distance);
  return nearest && nearest.distance <= Math.max(2, word.length / 4) ? ` Did you mean "${nearest.name}"?` : '';
}
