// Assigns visitors to the groups of a split test or an experiment.

import type { RunningTest } from '../../shared/api/control.ts';
import { type Arm, EXPERIMENT_COOKIE, PINNED_COOKIE, SPLIT_COOKIE, VISITOR_COOKIE } from '../../shared/arm.ts';
import type { FilterAdjustment } from '../../shared/filters/filter-config.ts';
import { ENROL_PARAMETER, type NameValuePair } from '../../shared/filters/request-options.ts';
import { detectDeviceFromUserAgent } from '../cache/instant/devices.ts';
import { digest } from '../cache/stores/store.ts';
import { toFilterAdjustment } from '../config/filter-adjustment.ts';
import type { Settings } from '../settings/schema.ts';
import type { ResolvedRequestOptions } from './request/resolve-options.ts';
import { findLastValue } from './request/wax-params.ts';
import type { ResponseCookies } from './response-cookies.ts';

const DAY_SECONDS = 24 * 60 * 60;
const SPLIT_COOKIE_SECONDS = 365 * DAY_SECONDS;
const EXPERIMENT_COOKIE_SECONDS = 7 * DAY_SECONDS;
/** The group of visitors who are in no experiment. They get the unmodified settings. */
const DEFAULT_GROUP = '0';

export interface ExperimentGroup {
  readonly name: string;
  readonly share: number;
  /** Absent for the default group, whose arm depends on stealth mode. */
  readonly arm?: Arm;
  readonly adjustment?: FilterAdjustment;
  /** A visitor who is picked for this group but has another device type joins the default group. */
  readonly devices?: readonly string[];
}

export interface Experiment extends RunningTest {
  readonly groups: readonly ExperimentGroup[];
}

export interface GroupAssignment {
  readonly group: ExperimentGroup;
  readonly pinned: boolean;
  readonly visitorId?: string;
}

export interface ExperimentParticipant {
  readonly cookies: readonly NameValuePair[];
  readonly enrol: ResolvedRequestOptions['enrol'];
  /** Only a page request may assign a group. Its resources load in parallel, and would each get a different one. */
  readonly mayAssign: boolean;
  readonly userAgent: string;
  readonly responseCookies: ResponseCookies;
  readonly notices: string[];
}

export function createExperiment({ split, splitTestId = 'split', experiments }: Settings): Experiment | undefined {
  if (split !== undefined) {
    const groups: ExperimentGroup[] = [
      { name: 'on', share: split, arm: 'on' },
      { name: 'off', share: 1 - split, arm: 'off' },
    ];
    return { kind: 'split', id: splitTestId, groups };
  }
  if (experiments.length === 0) return undefined;

  const groups = experiments.map((spec): ExperimentGroup => {
    const { id, percent, arm, matchesDeviceType: devices } = spec;
    return { name: String(id), share: percent / 100, arm, devices, adjustment: toFilterAdjustment(spec) };
  });
  const remainingShare = Math.max(0, 100 - experiments.reduce((sum, { percent }) => sum + percent, 0)) / 100;
  const id = `experiment-${experiments
    .map((spec) => spec.id)
    .sort((a, b) => a - b)
    .join('-')}`;
  return { kind: 'experiment', id, groups: [...groups, { name: DEFAULT_GROUP, share: remainingShare }] };
}

function pickRandomGroup({ groups }: Experiment, random: () => number): ExperimentGroup {
  let remaining = random();
  for (const group of groups) {
    remaining -= group.share;
    if (remaining < 0) return group;
  }
  return groups.findLast(({ share }) => share > 0) as ExperimentGroup;
}

function pickGroupFor(
  { userAgent }: ExperimentParticipant,
  experiment: Experiment,
  random: () => number,
): ExperimentGroup {
  const group = pickRandomGroup(experiment, random);
  const matchesDevice = group.devices?.includes(detectDeviceFromUserAgent(userAgent)) ?? true;
  return matchesDevice ? group : (experiment.groups.find(({ name }) => name === DEFAULT_GROUP) as ExperimentGroup);
}

/** A split test's cookie includes a hash of the test id, so that changing the id reassigns all visitors. */
function groupCookieOf(experiment: Experiment): { name: string; prefix: string; maxAge: number } {
  return experiment.kind === 'split'
    ? { name: SPLIT_COOKIE, prefix: `${digest(experiment.id).slice(0, 8)}.`, maxAge: SPLIT_COOKIE_SECONDS }
    : { name: EXPERIMENT_COOKIE, prefix: '', maxAge: EXPERIMENT_COOKIE_SECONDS };
}

/** The group that the request explicitly enrols in, if that group exists. */
export function resolvePinnedGroup(
  experiment: Experiment | undefined,
  { enrol, responseCookies, notices }: ExperimentParticipant,
): ExperimentGroup | undefined {
  if (!enrol || (experiment && enrol.id < 0)) return undefined;
  const group = experiment?.groups.find(({ name }) => name === String(enrol.id));
  if (!group) notices.push(`${ENROL_PARAMETER}=${enrol.id} was ignored. No such experiment is running.`);
  if (group && enrol.isPersistent) {
    for (const name of [EXPERIMENT_COOKIE, PINNED_COOKIE])
      responseCookies.set(name, group.name, { maxAge: EXPERIMENT_COOKIE_SECONDS });
  }
  return group;
}

/** The visitor's group: the one in their cookie, or a new random assignment. */
export function assignGroup(
  experiment: Experiment,
  participant: ExperimentParticipant,
  random: () => number,
): GroupAssignment | undefined {
  const { cookies, enrol, mayAssign, responseCookies } = participant;
  const { name, prefix, maxAge } = groupCookieOf(experiment);
  const isReassigning = mayAssign && enrol?.id === -1;
  const cookieGroup = isReassigning
    ? undefined
    : experiment.groups.find((group) => prefix + group.name === findLastValue(cookies, name));
  const pinnedCookie = findLastValue(cookies, PINNED_COOKIE);
  if (!cookieGroup && !mayAssign) return undefined;

  const group = cookieGroup ?? pickGroupFor(participant, experiment, random);
  if (!cookieGroup && pinnedCookie) responseCookies.clear(PINNED_COOKIE);
  // If every percentage is zero, only an explicit enrolment sets a cookie.
  if (!cookieGroup && group.name === DEFAULT_GROUP && group.share === 1 && !isReassigning)
    return { group, pinned: false };
  if (!cookieGroup) responseCookies.set(name, prefix + group.name, { maxAge });

  let visitorId = cookieGroup && /^\w{1,20}$/.exec(findLastValue(cookies, VISITOR_COOKIE) ?? '')?.[0];
  if (!visitorId && mayAssign) {
    visitorId = digest(crypto.randomUUID()).slice(0, 12);
    responseCookies.set(VISITOR_COOKIE, visitorId, { maxAge });
  }
  return { group, pinned: cookieGroup !== undefined && pinnedCookie === group.name, visitorId };
}
