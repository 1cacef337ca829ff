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

export const NAMED_HOST_RULE = 'must name a host, such as staging.shop.example, *.qa.example or localhost:8443';

/** Whether a host pattern names one host or the subdomains of one, as opposed to any host. */
export function isNamedHost(pattern: string): boolean {
  return /^(?:(?:\*\.)?[^\s/*:,.][^\s/*:,]*|\[[\da-f:.]+\])(?::\d+)?$/i.test(pattern);
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
