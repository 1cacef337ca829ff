// Evaluates the rule settings for a request: whether it is optimized, excluded or stripped, and which rule decided.

import type { FilterAdjustment } from '../filters/filter-config.ts';
import {
  compileMatch,
  compilePathMatch,
  compileUrlWildcard,
  isBrowser,
  type PathMatch,
  type RequestMatch,
  type RuleCondition,
  type RuleInput,
} from './matching.ts';

export const RULE_ACTIONS = ['Include', 'Exclude', 'Strip'] as const;
export type RuleAction = (typeof RULE_ACTIONS)[number];

export interface PathRule extends PathMatch {
  readonly action: RuleAction;
  /** Overrides the origin's media type. */
  readonly contentType?: string;
  readonly adjustment: FilterAdjustment;
}

export interface RuleSettings {
  readonly disabled: boolean | readonly RequestMatch[];
  readonly browsersOnly: boolean;
  readonly searchEngineCrawlers: readonly string[];
  readonly enabledSites?: readonly RequestMatch[];
  readonly disabledSites: readonly RequestMatch[];
  readonly whitelist?: readonly RequestMatch[];
  readonly blacklist: readonly RequestMatch[];
  readonly allowDisallow: readonly { readonly allow?: string; readonly disallow?: string }[];
  readonly rules: readonly PathRule[];
  readonly action: 'Include' | 'Exclude';
  readonly canonicalization?: RegExp;
}

export interface RuleResult {
  readonly action: RuleAction | 'Disable';
  /** Which rule decided, as text. Absent if no rule matched and the default is to include. */
  readonly explanation?: string;
  readonly rule?: PathRule;
  /** The index of `rule` in `rules`. */
  readonly ruleIndex?: number;
}

/** `page` is the URL of the page that loads the resource, if known. For a page, it is the page's own URL. */
export type RuleEvaluator = (input: RuleInput, page: URL | undefined) => RuleResult;

/** As in PageSpeed: editors that locate their other files from their script's URL, and WordPress's admin pages. */
export const DISALLOWED_BY_DEFAULT = [
  '*js_tinyMCE*',
  '*tiny_mce*',
  '*tinymce*',
  '*scriptaculous.js*',
  '*ckeditor*',
  '*/wp-admin/*',
];

/** The returned function gives the name of the first matching entry, such as `blacklist[2]`. */
function matchFinder(name: string, matches: readonly RequestMatch[]): (input: RuleInput) => string | undefined {
  const conditions = matches.map(compileMatch);
  return (input) => {
    const index = conditions.findIndex((condition) => condition(input));
    return index < 0 ? undefined : `${name}[${index}]`;
  };
}

/** Returns the reason to exclude a request from optimization, if there is one. */
type ExclusionCheck = (input: RuleInput) => string | undefined;

function excludeUnlessListed(
  name: string,
  label: string,
  matches: readonly RequestMatch[] | undefined,
): ExclusionCheck {
  const find = matchFinder(name, matches ?? []);
  return (input) => (!matches || find(input) ? undefined : `no entry of ${name} matches ${label}`);
}

function excludeIfListed(name: string, label: string, matches: readonly RequestMatch[]): ExclusionCheck {
  const find = matchFinder(name, matches);
  return (input) => {
    const entry = find(input);
    return entry && `${entry} matches ${label}`;
  };
}

function excludeIfDisallowed(entries: RuleSettings['allowDisallow']): ExclusionCheck {
  const compileEntry = (pattern: string, reason?: string): { matches: RuleCondition; reason?: string } => ({
    matches: compileUrlWildcard(pattern),
    reason,
  });
  const compiled = [
    ...DISALLOWED_BY_DEFAULT.map((pattern) => compileEntry(pattern, `"${pattern}" is disallowed by default`)),
    ...entries.map(({ allow = '', disallow }, index) =>
      disallow === undefined
        ? compileEntry(allow)
        : compileEntry(disallow, `allowDisallow[${index}] disallows "${disallow}"`),
    ),
  ];
  return (input) => compiled.findLast(({ matches }) => matches(input))?.reason;
}

function excludeUnlessBrowser({ browsersOnly, searchEngineCrawlers }: RuleSettings): ExclusionCheck {
  const isCrawler = compileMatch({ userAgent: searchEngineCrawlers });
  return (input) =>
    !browsersOnly || isBrowser(input.userAgent) || isCrawler(input)
      ? undefined
      : 'browsersOnly is set, and the client is neither a browser nor one of searchEngineCrawlers';
}

function findExclusion(checks: readonly ExclusionCheck[], input: RuleInput): string | undefined {
  for (const check of checks) {
    const reason = check(input);
    if (reason) return reason;
  }
  return undefined;
}

export function compileRules(settings: RuleSettings): RuleEvaluator {
  const { disabled, canonicalization } = settings;
  const checkDisabled: ExclusionCheck =
    typeof disabled === 'boolean'
      ? () => (disabled ? 'the disabled setting is true' : undefined)
      : excludeIfListed('disabled', 'the request', disabled);
  const pageChecks = [
    excludeUnlessListed('enabledSites', 'the page', settings.enabledSites),
    excludeIfListed('disabledSites', 'the page', settings.disabledSites),
  ];
  const urlChecks = [
    excludeUnlessBrowser(settings),
    excludeIfListed('blacklist', 'the URL', settings.blacklist),
    excludeUnlessListed('whitelist', 'the URL', settings.whitelist),
    excludeIfDisallowed(settings.allowDisallow),
  ];
  const conditions = settings.rules.map((rule) =>
    compilePathMatch({ ...rule, canonicalization: rule.canonicalization ?? canonicalization }),
  );

  return (input, page) => {
    const disabledReason = checkDisabled(input);
    if (disabledReason) return { action: 'Disable', explanation: disabledReason };

    const pageReason = page && findExclusion(pageChecks, { ...input, url: page, kind: 'page' });
    const reason = pageReason ?? findExclusion(urlChecks, input);
    if (reason) return { action: 'Exclude', explanation: reason };

    const index = conditions.findIndex((condition) => condition(input));
    const rule = settings.rules[index];
    if (rule) {
      const explanation = `rules[${index}] (${rule.matchType} "${rule.path}") says ${rule.action}`;
      return { action: rule.action, explanation, rule, ruleIndex: index };
    }
    if (settings.action === 'Include') return { action: 'Include' };
    return { action: 'Exclude', explanation: 'no entry of rules matches, and action is Exclude' };
  };
}
