// Request matching for every kind of rule. The formats of Speed Kit, Aptimize WAX and PageSpeed each compile to a
// `RuleCondition`.
import type { ResourceKind } from '../api/control.ts';
import { matchesWildcard } from './wildcard.ts';

/** The parts of a request that a rule can match. */
export interface RuleInput {
  readonly url: URL;
  readonly kind: ResourceKind;
  /** Each as `name=value`. */
  readonly cookies: readonly string[];
  readonly userAgent: string;
}

export type RuleCondition = (input: RuleInput) => boolean;
export type MatchPattern = string | RegExp;

export const MATCH_CONTENT_TYPES = [
  'navigate',
  'document',
  'style',
  'script',
  'image',
  'font',
  'audio',
  'video',
  'pdf',
  'fetch',
] as const;
export type MatchContentType = (typeof MATCH_CONTENT_TYPES)[number];

/** A rule in Speed Kit's format: every field must match, and a field matches if any of its values does. */
export interface RequestMatch {
  readonly host?: readonly MatchPattern[];
  readonly pathname?: readonly MatchPattern[];
  readonly url?: readonly MatchPattern[];
  readonly contentType?: readonly MatchPattern[];
  readonly cookie?: readonly MatchPattern[];
  readonly userAgent?: readonly MatchPattern[];
  readonly when?: RuleCondition;
}

export const MATCH_TYPES = ['Contains', 'Wildcard', 'Regex'] as const;

/** The part of a rule in Aptimize WAX's format that selects its URLs. */
export interface PathMatch {
  readonly path: string;
  readonly matchType: (typeof MATCH_TYPES)[number];
  readonly browser?: string;
  /** If set, `path` is matched against this expression's `url` group. */
  readonly canonicalization?: RegExp;
  readonly when?: RuleCondition;
}

const TYPES_BY_EXTENSION: readonly (readonly [RegExp, MatchContentType])[] = [
  [/\.(?:mp3|m4a|aac|oga|ogg|opus|wav|flac)$/i, 'audio'],
  [/\.(?:mp4|m4v|webm|ogv|mov|m3u8)$/i, 'video'],
  [/\.pdf$/i, 'pdf'],
];

/** Most specific first: Edge's user agent also contains Chrome, and Chrome's contains Safari. */
const BROWSERS: readonly (readonly [string, RegExp])[] = [
  ['edge', /Edg(?:e|A|iOS)?\/(\d+)/],
  ['opera', /(?:OPR|Opera)\/(\d+)/],
  ['firefox', /(?:Firefox|FxiOS)\/(\d+)/],
  ['chrome', /(?:Chrome|Chromium|CriOS)\/(\d+)/],
  ['safari', /Version\/(\d+).*Safari\//],
  ['msie', /(?:MSIE |Trident\/.*rv:)(\d+)/],
];

function detectBrowser(userAgent: string): { name: string; version: string } | undefined {
  for (const [name, pattern] of BROWSERS) {
    const version = pattern.exec(userAgent.slice(0, 512))?.[1];
    if (version) return { name, version };
  }
  return undefined;
}

/** Crawlers imitate a browser's user agent, and add their own name to it. */
export function isBrowser(userAgent: string): boolean {
  return detectBrowser(userAgent) !== undefined && !/(?<!cu)bot\b|crawl|spider|slurp|\+https?:/i.test(userAgent);
}

function contentTypesOf({ url, kind }: RuleInput): MatchContentType[] {
  const media = TYPES_BY_EXTENSION.find(([extension]) => extension.test(url.pathname));
  if (media) return [media[1]];
  if (kind === 'page') return ['navigate', 'document'];
  return [kind === 'other' ? 'fetch' : kind];
}

type StringMatcher = (text: string, expected: string) => boolean;
const hasPrefix: StringMatcher = (text, expected) => text.toLowerCase().startsWith(expected.toLowerCase());
const contains: StringMatcher = (text, expected) => text.toLowerCase().includes(expected.toLowerCase());
const equals: StringMatcher = (text, expected) => text === expected;
const matchesCookie: StringMatcher = (cookie, expected) => cookie === expected || cookie.startsWith(`${expected}=`);

/**
 * Users write `/café/` and `/Shared Documents/`, which are percent-encoded in a URL. Such a pattern is matched against
 * the decoded text.
 */
function decodeForPattern(pattern: MatchPattern, text: string): string {
  if (!text.includes('%') || !/[^!-~]/.test(String(pattern))) return text;
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURI(run);
    } catch {
      return run;
    }
  });
}

function fieldCondition(
  patterns: readonly MatchPattern[] | undefined,
  read: (input: RuleInput) => readonly string[],
  matchesString: StringMatcher,
) {
  if (!patterns) return undefined;
  // Unlike `test`, `search` keeps no position between calls when a pattern has the `g` flag.
  const matches = (text: string): boolean =>
    patterns.some((pattern) => {
      const decoded = decodeForPattern(pattern, text);
      return typeof pattern === 'string' ? matchesString(decoded, pattern) : decoded.search(pattern) >= 0;
    });
  return (input: RuleInput): boolean => read(input).some(matches);
}

function allOf(...conditions: (RuleCondition | undefined)[]): RuleCondition {
  const defined = conditions.filter((condition) => condition !== undefined);
  return (input) => defined.every((condition) => condition(input));
}

export function compileMatch(match: RequestMatch): RuleCondition {
  return allOf(
    fieldCondition(match.host, ({ url }) => [url.hostname, url.host], hasPrefix),
    fieldCondition(match.pathname, ({ url }) => [url.pathname], hasPrefix),
    fieldCondition(match.url, ({ url }) => [url.host + url.pathname + url.search], hasPrefix),
    fieldCondition(match.contentType, contentTypesOf, equals),
    fieldCondition(match.cookie, ({ cookies }) => cookies, matchesCookie),
    fieldCondition(match.userAgent, ({ userAgent }) => [userAgent], contains),
    match.when,
  );
}

/** `Firefox` matches any version; `Firefox2` only that major version. */
function compileBrowserMatch(expected: string): RuleCondition {
  const name = expected.toLowerCase().replace(/[^a-z]/g, '');
  const version = /\d+/.exec(expected)?.[0];
  return ({ userAgent }) => {
    const browser = detectBrowser(userAgent);
    return browser?.name.includes(name) === true && (version === undefined || version === browser.version);
  };
}

/** `path` is matched, ignoring case, against the whole URL and against its path with the query. */
export function compilePathMatch({ path, matchType, browser, canonicalization, when }: PathMatch): RuleCondition {
  const urlForms = ({ url }: RuleInput): string[] =>
    [url.href, url.pathname + url.search].map((text) => canonicalization?.exec(text)?.groups?.url ?? text);
  const patterns = { Contains: `*${path}*`, Wildcard: path };
  const pattern = matchType === 'Regex' ? new RegExp(path, 'i') : patterns[matchType].toLowerCase();
  const matchesString: StringMatcher = (text, expected) => matchesWildcard(expected, text.toLowerCase());
  return allOf(
    fieldCondition([pattern], urlForms, matchesString),
    browser ? compileBrowserMatch(browser) : undefined,
    when,
  );
}

/** PageSpeed's wildcards match the whole URL, with `?` for any one character. */
export function compileUrlWildcard(pattern: string): RuleCondition {
  // Fast path: most URLs lack one of the pattern's literal parts.
  const literals = pattern.split(/[*?]/);
  return ({ url }) => {
    const text = decodeForPattern(pattern, url.href);
    return literals.every((literal) => text.includes(literal)) && matchesWildcard(pattern, text, true);
  };
}
