// Decides which arm a request gets: on (optimized) or off (the original).
import { type Arm, type ArmChoice, type ArmReason, isArm, type WaxHeader } from '../../shared/arm.ts';
import type { PageSpeedSwitch } from '../../shared/filters/request-options.ts';
import type { RuleResult } from '../../shared/rules/evaluate.ts';
import type { Experiment, GroupAssignment } from './experiments.ts';
import type { ResolvedRequestOptions } from './request/resolve-options.ts';

export interface ArmSignals {
  readonly verdict: RuleResult;
  /** The value of the `wax` query parameter. */
  readonly command?: string;
  readonly requestOptions: ResolvedRequestOptions;
  readonly header?: WaxHeader;
  readonly cookie?: string;
  readonly experiment?: Experiment;
  /** Called only if no stronger signal decides, because it may randomly assign the visitor to a group. */
  readonly assign: () => GroupAssignment | undefined;
  readonly stealth: boolean;
}

export interface ArmDecision extends ArmChoice {
  readonly explanation: string;
  readonly assignment?: GroupAssignment;
}

function createDecision(arm: Arm, reason: ArmReason, explanation: string): ArmDecision {
  return { arm, reason, explanation };
}

function armOfSwitch(value: PageSpeedSwitch): Arm {
  return value === 'off' ? 'off' : 'on';
}

function defaultDecision(stealth: boolean): ArmDecision {
  return stealth
    ? createDecision('off', 'stealth', 'stealth mode is on, and the request did not turn Wax on')
    : createDecision('on', 'default', 'the request did not choose an arm');
}

/** Checks the signals from the strongest to the weakest. The first that applies decides. */
export function decideArm({
  verdict,
  command,
  requestOptions,
  header,
  cookie,
  experiment,
  assign,
  stealth,
}: ArmSignals): ArmDecision {
  if (verdict.action !== 'Include') {
    return createDecision('off', verdict.action === 'Disable' ? 'disabled' : 'rule', verdict.explanation ?? '');
  }
  if (command === 'exclude' || isArm(command))
    return createDecision(command === 'on' ? 'on' : 'off', 'query', `the URL has wax=${command}`);
  if (requestOptions.switch)
    return createDecision(
      armOfSwitch(requestOptions.switch),
      'pagespeed',
      `PageSpeed is ${requestOptions.switch} for this page`,
    );
  if (isArm(header?.arm)) return createDecision(header.arm, 'header', `the X-Wax header says ${header.arm}`);
  if (requestOptions.stickySwitch) {
    return createDecision(
      armOfSwitch(requestOptions.stickySwitch),
      'cookie',
      `the PageSpeed cookie says ${requestOptions.stickySwitch}`,
    );
  }
  if (isArm(cookie)) return createDecision(cookie, 'cookie', `the wax cookie says ${cookie}`);
  if (!experiment) return defaultDecision(stealth);

  const assignment = assign();
  if (!assignment?.group.arm) {
    const unassigned = createDecision(
      'off',
      'split',
      'the visitor has no group yet, and only a page request assigns one',
    );
    return { ...(experiment.kind === 'split' ? unassigned : defaultDecision(stealth)), assignment };
  }
  const how = assignment.pinned ? 'pinned to' : 'assigned to';
  return {
    ...createDecision(
      assignment.group.arm,
      experiment.kind,
      `the visitor was ${how} group ${assignment.group.name} of ${experiment.id}`,
    ),
    assignment,
  };
}
