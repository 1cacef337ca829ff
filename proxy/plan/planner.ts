import { isArm, parseWaxHeader, WAX_HEADER, WAX_PARAMETER_NAME, type WaxHeader } from '../../shared/arm.ts';
import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import { isOptionHeader, type NameValuePair, SWITCH_PARAMETER } from '../../shared/filters/request-options.ts';
import { compileRules, type RuleEvaluator } from '../../shared/rules/evaluate.ts';
import type { Request } from '../base/http/message.ts';
import { toFilterAdjustment } from '../config/filter-adjustment.ts';
import type { VersionedUrls } from '../optimize/index.ts';
import { VERSION_PARAMETER } from '../optimize/index.ts';
import type { Settings } from '../settings/schema.ts';
import { type ArmDecision, decideArm } from './arm.ts';
import { planCaching } from './cache-plan.ts';
import { planDiagnostics } from './diagnostics.ts';
import {
  assignGroup,
  createExperiment,
  type Experiment,
  type ExperimentParticipant,
  type GroupAssignment,
  resolvePinnedGroup,
} from './experiments.ts';
import type { Plan } from './plan.ts';
import { isTraceRequested, parseRequestedSize } from './request/query-commands.ts';
import { ReferrerChain } from './request/referrer-chain.ts';
import { analyzeRequest, type RequestInfo } from './request/request-info.ts';
import { type ResolvedRequestOptions, resolveRequestOptions } from './request/resolve-options.ts';
import { unmapDomain } from './request/unmap-domain.ts';
import { extractHeaders, extractParameters, findLastValue } from './request/wax-params.ts';
import { ResponseCookies } from './response-cookies.ts';
import { FilterConfigResolver } from './rewrite/filter-config-resolver.ts';
import { RewriteOptionsBuilder } from './rewrite/rewrite-options-builder.ts';

export interface PlannerDeps {
  readonly catalogue: FilterCatalogue;
  readonly versions: Pick<VersionedUrls, 'parseToken'>;
  readonly random: () => number;
}

/**
 * The input for planning again: the options in the page's response headers, and the visitor's group, which must not be
 * assigned a second time.
 */
interface ResponseInput {
  readonly response: readonly NameValuePair[];
  readonly assignment?: GroupAssignment;
}

const EXPLICIT_REASONS = ['pagespeed', 'header', 'cookie'];

function readWaxHeader({ waxParams }: RequestInfo, notices: string[]): WaxHeader | undefined {
  const value = findLastValue(waxParams.headers, WAX_HEADER);
  const header = value === undefined ? undefined : parseWaxHeader(value);
  if (value !== undefined && !header) notices.push(`${WAX_HEADER} was ignored. It must be on, off or auto.`);
  return header;
}

/** Applies `wax=on` or `wax=off`. Returns the redirect target, unless a redirect would lose the request's body. */
function applyArmSwitch(
  { command, verdict, original }: RequestInfo,
  requestOptions: ResolvedRequestOptions,
  responseCookies: ResponseCookies,
): string | undefined {
  if (!isArm(command) || verdict.action === 'Disable') return undefined;
  responseCookies.set(WAX_PARAMETER_NAME, command, { httpOnly: false });
  if (requestOptions.stickySwitch) responseCookies.clear(SWITCH_PARAMETER);
  if (original.method !== 'GET' && original.method !== 'HEAD') return undefined;
  return extractParameters(
    original.target,
    ([name, value]) => name === WAX_PARAMETER_NAME && isArm(value.toLowerCase()),
  ).rest;
}

function visibilityInStealthMode(
  { waxParams }: RequestInfo,
  requestOptions: ResolvedRequestOptions,
  decision: ArmDecision,
): Plan['visibility'] {
  const hasOptions =
    waxParams.query.length + requestOptions.adjustments.length > 0 || requestOptions.enrol !== undefined;
  if (hasOptions || EXPLICIT_REASONS.includes(decision.reason)) return 'open';
  return decision.assignment ? 'discreet' : 'hidden';
}

/** Turns a request and the settings into a Plan. */
export class Planner {
  readonly filterConfigs: FilterConfigResolver;
  readonly experiment: Experiment | undefined;
  readonly #settings: Settings;
  readonly #deps: PlannerDeps;
  readonly #matchRules: RuleEvaluator;
  readonly #rewriteOptionsBuilder: RewriteOptionsBuilder;
  readonly #referrerChain = new ReferrerChain();

  constructor(settings: Settings, deps: PlannerDeps) {
    const rules = settings.rules.map((rule) => ({ ...rule, adjustment: toFilterAdjustment(rule) }));
    this.filterConfigs = new FilterConfigResolver(deps.catalogue, settings);
    this.experiment = createExperiment(settings);
    this.#settings = settings;
    this.#deps = deps;
    this.#matchRules = compileRules({ ...settings, rules });
    this.#rewriteOptionsBuilder = new RewriteOptionsBuilder(settings, this.filterConfigs, this.#matchRules);
  }

  plan(request: Request): Plan {
    const unmapped = unmapDomain(request, this.#deps.versions);
    return this.#decide(analyzeRequest(unmapped, this.#matchRules, this.#referrerChain), { response: [] });
  }

  #decide(info: RequestInfo, { response, assignment: previousAssignment }: ResponseInput): Plan {
    const { waxParams, subject, page, verdict, command } = info;
    const { request, cookies, query, headers } = waxParams;
    const { catalogue, versions, random } = this.#deps;
    const settings = this.#settings;
    const { experiment } = this;

    const responseCookies = new ResponseCookies(request.site);
    const sources = { cookies, inherited: page.query, query, headers, response };
    const requestOptions = resolveRequestOptions(catalogue, sources, settings, responseCookies);
    const notices = [...requestOptions.notices];
    const header = readWaxHeader(info, notices);
    const stealth = settings.stealthMode || header?.stealth === true;

    const { kind, userAgent } = subject;
    const participant: ExperimentParticipant = {
      cookies,
      enrol: requestOptions.enrol,
      mayAssign: kind === 'page',
      userAgent,
      responseCookies,
      notices,
    };
    const pinnedTo = resolvePinnedGroup(experiment, participant);
    const knownAssignment: GroupAssignment | undefined =
      previousAssignment ?? (pinnedTo && { group: pinnedTo, pinned: true });
    const cookie = findLastValue(cookies, WAX_PARAMETER_NAME);
    const getAssignment = (): GroupAssignment | undefined =>
      knownAssignment ?? (experiment && assignGroup(experiment, participant, random));
    const decision = decideArm({
      verdict,
      command,
      requestOptions,
      header,
      cookie,
      experiment,
      stealth,
      assign: getAssignment,
    });
    const { arm, reason, explanation, assignment = knownAssignment } = decision;

    const token = findLastValue(query, VERSION_PARAMETER);
    const version = token === undefined ? undefined : versions.parseToken(token, subject.url);
    const carried =
      version?.payload ??
      this.#rewriteOptionsBuilder.collectAdjustments(info, requestOptions, assignment?.group, notices);
    const redirect = applyArmSwitch(info, requestOptions, responseCookies);

    const plan: Plan = {
      arm,
      reason,
      explanation,
      rule: verdict.rule && verdict.explanation,
      request,
      url: subject.url,
      referrer: info.referrer,
      kind: subject.kind,
      rewriteOptions: this.#rewriteOptionsBuilder.build(info, { arm: version ? 'on' : arm, reason }, carried, notices),
      caching: planCaching(info, { arm: version ? 'on' : arm, reason }, settings),
      diagnostics: planDiagnostics(info, { arm, reason }, settings),
      visibility: stealth ? visibilityInStealthMode(info, requestOptions, decision) : 'open',
      redirect,
      version,
      contentType: verdict.rule?.contentType,
      inPlace: settings.inPlaceResourceOptimization,
      resize: parseRequestedSize(waxParams, settings, notices),
      isTraced: isTraceRequested(waxParams, settings, notices),
      enrolment: this.#enrolmentOf(decision, assignment, requestOptions),
      visitorId: assignment?.visitorId,
      setCookies: responseCookies.headers,
      notices,
      withResponseOptions: (replyHeaders) => {
        // An origin can turn Wax off for its page, or choose its filters. It cannot override a tester's off arm.
        const pairs = arm === 'on' || reason === 'pagespeed' ? extractHeaders(replyHeaders, isOptionHeader) : [];
        if (pairs.length === 0) return plan;
        // The visitor did not request these options, so they stay in the experiment and Wax's visibility is unchanged.
        const { enrolment, visibility, setCookies } = plan;
        return { ...this.#decide(info, { response: pairs, assignment }), enrolment, visibility, setCookies };
      },
    };
    return plan;
  }

  #enrolmentOf(
    decision: ArmDecision,
    assignment: GroupAssignment | undefined,
    requestOptions: ResolvedRequestOptions,
  ): Plan['enrolment'] {
    if (!this.experiment || decision.reason === 'rule' || decision.reason === 'disabled') return undefined;
    const isRandomlyAssigned = decision.assignment?.pinned === false && requestOptions.adjustments.length === 0;
    return { test: this.experiment.id, group: assignment?.group.name ?? decision.arm, pinned: !isRandomlyAssigned };
  }
}
