/**
 * Whether all of `text` matches `pattern`, where `*` is any run of characters and, with `allowQuestionMark`, `?` is any
 * one. It backtracks only to the last star, so no pattern takes exponential time.
 */
export function matchesWildcard(pattern: string, text: string, allowQuestionMark = false): boolean {
  let patternIndex = 0;
  let textIndex = 0;
  let lastStar = -1;
  let afterStar = 0;
  while (textIndex < text.length) {
    const expected = pattern[patternIndex];
    if (expected === '*') {
      lastStar = patternIndex++;
      afterStar = textIndex;
    } else if (expected === text[textIndex] || (allowQuestionMark && expected === '?')) {
      patternIndex++;
      textIndex++;
    } else if (lastStar >= 0) {
      patternIndex = lastStar + 1;
      textIndex = ++afterStar;
    } else {
      return false;
    }
  }
  while (pattern[patternIndex] === '*') patternIndex++;
  return patternIndex === pattern.length;
}

/** Whether a host matches a pattern such as `shop.example`, `*.shop.example` or `localhost:3000`. */
export function matchesHost(pattern: string, hostname: string, port: number): boolean {
  const hasPort = /:[\d*]+$/.test(pattern);
  return matchesWildcard(pattern.toLowerCase(), hasPort ? `${hostname}:${port}` : hostname);
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
