import type { ArmChoice } from '../../shared/arm.ts';
import { SWITCH_PARAMETER } from '../../shared/filters/request-options.ts';
import type { PathRule, RuleEvaluator } from '../../shared/rules/evaluate.ts';
import { compileMatch, isBrowser, type RuleInput } from '../../shared/rules/matching.ts';
import { CONNECTION_LOGIN } from '../base/http/credentials.ts';
import { hasDirective } from '../cache/http/freshness.ts';
import { parseTicket } from '../cache/instant/pending-responses.ts';
import { type CachePolicy, createCachePolicy } from '../cache/policy.ts';
import type { Settings } from '../settings/schema.ts';
import type { RequestInfo } from './request/request-info.ts';
import { kindOfPath } from './request/resource-kind.ts';
import { findLastValue } from './request/wax-params.ts';

export interface InstantPagePlan {
  /**
   * Whether the visitor's own page is also fetched from the origin. If not, the visitor gets only the anonymous copy.
   */
  readonly racesOrigin: boolean;
  readonly headStartMs: number;
}

/** The part of a Plan that controls the cache. */
export interface CachePlan {
  readonly isEnabled: boolean;
  /** Set in both arms, because a POST in the off arm must invalidate what the on arm has cached. */
  readonly policy: CachePolicy;
  readonly instant?: InstantPagePlan;
  /** Set if this is an instant page's request for the visitor's dynamic blocks. */
  readonly ticket?: string;
  /** Set if this is a `PURGE` request that Wax handles, provided that it carries this key. */
  readonly purge?: { readonly key?: string };
}

/** The rule matcher returns the configured rule objects themselves, so they still have all their fields. */
function asConfiguredRule(rule: PathRule | undefined): Partial<Settings['rules'][number]> {
  return rule ?? {};
}

function resolveCachePolicy(
  subject: RuleInput,
  page: URL,
  rule: PathRule | undefined,
  settings: Settings,
): CachePolicy {
  const stripEntries = (subject.url.search ? settings.stripQueryParams : []).filter(
    (entry) => compileMatch(entry)(subject) && (entry.rules?.some((match) => compileMatch(match)(subject)) ?? true),
  );
  const policy = createCachePolicy(page.host, settings, asConfiguredRule(rule));
  return stripEntries.length > 0 ? { ...policy, strippedParams: stripEntries.flatMap(({ params }) => params) } : policy;
}

/** Returns a function that gives the cache policy of each resource that Wax fetches to optimize the page. */
export function createResourcePolicyLookup(
  { subject, page }: RequestInfo,
  matchRules: RuleEvaluator,
  settings: Settings,
): (url: URL) => CachePolicy {
  return (url) => {
    const resource = { ...subject, url, kind: kindOfPath(url.pathname) ?? 'image' };
    return resolveCachePolicy(resource, subject.url, matchRules(resource, page.url).rule, settings);
  };
}

/** Whether a browser is opening the page in a tab, where Wax's script will run promptly. */
function willRunScripts({ waxParams, subject, command }: RequestInfo): boolean {
  const { headers } = waxParams.request;
  const isNoscript = [waxParams.query, waxParams.headers, waxParams.cookies].some(
    (pairs) => findLastValue(pairs, SWITCH_PARAMETER)?.toLowerCase() === 'noscript',
  );
  const isTopLevelNavigation =
    headers.has('upgrade-insecure-requests') &&
    !headers.has('sec-purpose') &&
    !/frame$/.test(headers.get('sec-fetch-dest') ?? '');
  return isTopLevelNavigation && isBrowser(subject.userAgent) && !isNoscript && command !== 'print';
}

function planInstantPage(info: RequestInfo, settings: Settings): InstantPagePlan | undefined {
  const { subject, original } = info;
  const { instantPages, preloadDynamicBlocks: racesOrigin, instantPageHeadStartMs: headStartMs } = settings;
  const isInstantPage =
    subject.kind === 'page' && original.method === 'GET' && instantPages.some((match) => compileMatch(match)(subject));
  return isInstantPage && !hasDirective(original.headers, 'no-transform') && (!racesOrigin || willRunScripts(info))
    ? { racesOrigin, headStartMs }
    : undefined;
}

export function planCaching(info: RequestInfo, { arm }: ArmChoice, settings: Settings): CachePlan {
  const { subject, verdict, original } = info;
  const isCacheAllowed = arm === 'on' && settings.httpCache && asConfiguredRule(verdict.rule).httpCache !== false;
  const instant =
    isCacheAllowed && !original.headers.has(CONNECTION_LOGIN) ? planInstantPage(info, settings) : undefined;
  return {
    // A visitor's own version of an instant page is never cached.
    isEnabled: isCacheAllowed && !instant,
    policy: {
      isDynamic: subject.kind === 'other' || subject.kind === 'page',
      ...resolveCachePolicy(subject, subject.url, verdict.rule, settings),
    },
    instant,
    ticket: settings.instantPages.length > 0 ? parseTicket(subject.url) : undefined,
    purge: settings.enableCachePurge && original.method === 'PURGE' ? { key: settings.purgeKey } : undefined,
  };
}
