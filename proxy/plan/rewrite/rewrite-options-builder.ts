import type { ArmChoice } from '../../../shared/arm.ts';
import { type FilterAdjustment, type FilterConfig, hasAdjustments } from '../../../shared/filters/filter-config.ts';
import type { PathRule, RuleEvaluator } from '../../../shared/rules/evaluate.ts';
import type { RuleInput } from '../../../shared/rules/matching.ts';
import { acceptedCodings } from '../../base/http/content-coding.ts';
import { hasDirective, reloadKindOf } from '../../cache/http/freshness.ts';
import type { RewriteOptions, RuleDecision, UrlPayload } from '../../optimize/index.ts';
import type { Transformation } from '../../settings/groups/transformations.ts';
import type { Settings } from '../../settings/schema.ts';
import { createResourcePolicyLookup } from '../cache-plan.ts';
import type { ExperimentGroup } from '../experiments.ts';
import { resolveRewriteDeadline } from '../request/query-commands.ts';
import type { RequestInfo } from '../request/request-info.ts';
import type { ResolvedRequestOptions } from '../request/resolve-options.ts';
import { extractParameters } from '../request/wax-params.ts';
import { compileAuthorizedDomains } from './authorized-domains.ts';
import { selectContentCodings } from './content-codings.ts';
import type { FilterConfigResolver } from './filter-config-resolver.ts';
import { compileImageRules, parseClientCapabilities } from './image-options.ts';

/**
 * A page in the off arm is still instrumented if it is off for one of these reasons. Otherwise Wax leaves it untouched.
 */
const MEASURED_WHEN_OFF = ['split', 'experiment', 'header', 'cookie'];

function exclude(explanation: string): RuleDecision {
  return { action: 'Exclude', explanation };
}

/** Builds the part of a Plan that controls the optimizer. Options that it has to ignore are reported in `notices`. */
export class RewriteOptionsBuilder {
  readonly #settings: Settings;
  readonly #filterConfigs: FilterConfigResolver;
  readonly #matchRules: RuleEvaluator;
  readonly #isAuthorized: (url: URL, origin: string) => boolean;
  readonly #imageRules: (subject: RuleInput) => FilterAdjustment[];

  constructor(settings: Settings, filterConfigs: FilterConfigResolver, matchRules: RuleEvaluator) {
    this.#settings = settings;
    this.#filterConfigs = filterConfigs;
    this.#matchRules = matchRules;
    this.#isAuthorized = compileAuthorizedDomains(settings);
    this.#imageRules = compileImageRules(settings);
  }

  /** The adjustments that the page's rule, the visitor's experiment group and the request make to the settings. */
  collectAdjustments(
    info: RequestInfo,
    requestOptions: ResolvedRequestOptions,
    group: ExperimentGroup | undefined,
    notices: string[],
  ): UrlPayload {
    const configured = [this.#pageRuleAdjustmentOf(info), group?.adjustment].filter(
      (adjustment) => adjustment !== undefined,
    );
    const requested = [...requestOptions.adjustments];
    if ((requestOptions.switch ?? requestOptions.stickySwitch) === 'noscript') {
      requested.push(this.#filterConfigs.disableWhere((filter) => filter.needsScript));
    }
    if (info.command === 'print') {
      const forPrint = this.#filterConfigs.disableWhere((filter) => filter.spoilsPrint);
      if (hasAdjustments(forPrint)) requested.push(forPrint);
      else notices.push('wax=print changed nothing: no filter holds back what a printed page needs.');
    }
    return { configured: configured.filter(hasAdjustments), asked: requested.filter(hasAdjustments) };
  }

  build(info: RequestInfo, armChoice: ArmChoice, payload: UrlPayload, notices: string[]): RewriteOptions {
    const { waxParams, subject, page, verdict } = info;
    const { site, headers, http2 } = waxParams.request;
    const ruleFor: RewriteOptions['ruleFor'] = (url, kind, inherited) => {
      if (armChoice.arm === 'off') return exclude('the page is in the off arm');
      if (extractParameters(url.href).extracted.length > 0) return exclude('its URL has a parameter for Wax');
      const { action, explanation = '', rule, ruleIndex } = this.#matchRules({ ...subject, url, kind }, page.url);
      if (action === 'Strip') return { action, explanation };
      if (action !== 'Include') return exclude(explanation);
      return {
        action,
        filterConfig: this.#filterConfigs.resolve(
          http2,
          inherited,
          this.#resourceAdjustmentsOf({ ...subject, url, kind }, rule),
        ),
        contentType: rule?.contentType,
        transformations: this.#transformationsOf(ruleIndex),
      };
    };
    const filterConfig = this.#resolveFilterConfig(info, armChoice, payload, notices);
    const mayTransform =
      armChoice.arm === 'on' && verdict.action === 'Include' && !hasDirective(headers, 'no-transform');
    return {
      filterConfig,
      payload,
      visitor: {
        site,
        headers,
        address: waxParams.request.client?.address,
        referrer: subject.kind === 'page' ? subject.url.href : headers.get('referer'),
        memory: waxParams.request.memory,
        reload: reloadKindOf(headers),
        policyOf: createResourcePolicyLookup(info, this.#matchRules, this.#settings),
      },
      capabilities: parseClientCapabilities(headers),
      codings:
        armChoice.arm === 'on' ? selectContentCodings(info, filterConfig, this.#settings) : acceptedCodings(headers),
      deadlineMs: resolveRewriteDeadline(waxParams, this.#settings, notices),
      page: page.url,
      transformations: mayTransform ? this.#transformationsOf(verdict.ruleIndex) : undefined,
      mayStrip: mayTransform && this.#settings.rules.some(({ action }) => action === 'Strip'),
      mayFetch: (url) => this.#isAuthorized(url, site.origin),
      ruleFor,
    };
  }

  #transformationsOf(ruleIndex = -1): readonly Transformation[] {
    return this.#settings.rules[ruleIndex]?.transformations ?? [];
  }

  /** The adjustments that the `image` setting and the matching rule make for one resource. */
  #resourceAdjustmentsOf(subject: RuleInput, rule: PathRule | undefined): FilterAdjustment[] {
    return [...this.#imageRules(subject), ...(rule ? [rule.adjustment] : [])];
  }

  #pageRuleAdjustmentOf({ subject, page: { url }, verdict }: RequestInfo): FilterAdjustment | undefined {
    if (subject.kind === 'page') return verdict.rule?.adjustment;
    return url && this.#matchRules({ ...subject, url, kind: 'page' }, url).rule?.adjustment;
  }

  #resolveFilterConfig(
    { waxParams, subject, verdict }: RequestInfo,
    armChoice: ArmChoice,
    carried: UrlPayload,
    notices: string[],
  ): FilterConfig {
    const { http2, headers } = waxParams.request;
    // A page's own rule is already included in `carried`.
    const filterConfig = this.#filterConfigs.resolve(
      http2,
      carried,
      subject.kind === 'page' ? [] : this.#resourceAdjustmentsOf(subject, verdict.rule),
    );
    const requestedFilters = carried.asked?.flatMap((adjustment) => adjustment.enable ?? []) ?? [];
    const locked = requestedFilters.length > 0 ? this.#filterConfigs.lockedFilters(http2, carried) : [];
    const denied = locked.filter((name) => requestedFilters.includes(name));
    if (denied.length > 0) notices.push(`The settings keep these filters off: ${denied.join(', ')}.`);

    if (hasDirective(headers, 'no-transform')) return { ...filterConfig, filters: [] };
    if (armChoice.arm === 'on') return filterConfig;
    const isMeasured = subject.kind === 'page' && MEASURED_WHEN_OFF.includes(armChoice.reason);
    return {
      ...filterConfig,
      filters: filterConfig.filters.filter((name) => isMeasured && this.#filterConfigs.rumFilters.includes(name)),
    };
  }
}
