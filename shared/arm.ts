// The two arms, and the headers and cookies that select or report them.

/** `on` is the optimized site; `off` is the site as its origin sends it. */
export type Arm = 'on' | 'off';

/** Which input decided the arm. Listed in order of precedence. */
export type ArmReason =
  'disabled' | 'rule' | 'query' | 'pagespeed' | 'header' | 'cookie' | 'split' | 'experiment' | 'stealth' | 'default';

export interface ArmChoice {
  readonly arm: Arm;
  readonly reason: ArmReason;
}

/** The name of both the query parameter (`on`, `off`, `exclude`, `print`) and the session cookie (`on`, `off`). */
export const WAX_PARAMETER_NAME = 'wax';
/** Stores a visitor's random assignment in a split test. */
export const SPLIT_COOKIE = 'wax-split';
/** Stores a visitor's group in an experiment. */
export const EXPERIMENT_COOKIE = 'PageSpeedExperiment';

/** A visitor id, which groups page views by visitor in the results of a test. */
export const VISITOR_COOKIE = 'wax-visitor';
/** Stores the group that a visitor pinned in place of a random assignment. */
export const PINNED_COOKIE = 'wax-pinned';

export const WAX_HEADER = 'X-Wax';
export const ARM_HEADER = 'X-Wax-Arm';
/** Response header of a page: the id of its record in the control API. */
export const VIEW_HEADER = 'X-Wax-View';
/** Response header of a page in a split test or experiment: the visitor's group. */
export const TEST_HEADER = 'X-Wax-Test';
/** Response header, sent once for each per-request option that was ignored, with the reason. */
export const NOTICE_HEADER = 'X-Wax-Notice';

/**
 * The parsed `X-Wax` request header: `on`, `off` or `auto`, optionally followed by `; stealth=on|off` and `; v=TAG`.
 */
export interface WaxHeader {
  /** With `auto`, the cookie, a running test or stealth mode decides. */
  readonly arm: Arm | 'auto';
  /** Overrides the `stealthMode` setting. It can turn stealth mode on, but not off if the settings turn it on. */
  readonly stealth?: boolean;
  /**
   * Ignored by the proxy. Responses vary on this header, so a different tag keeps two sets of options apart in a cache.
   */
  readonly tag?: string;
}

/** A visitor's group in a split test (`on` or `off`) or in an experiment (its id; `0` for visitors in no group). */
export interface Enrolment {
  readonly test: string;
  readonly group: string;
  /** Chosen by the visitor rather than assigned at random, and therefore excluded from the results. */
  readonly pinned: boolean;
}

export function isArm(value: unknown): value is Arm {
  return value === 'on' || value === 'off';
}

function splitParameters(header: string): [string, Map<string, string>] {
  const [first = '', ...rest] = header.split(';').map((part) => part.trim());
  const pairs = rest.map((part): [string, string] => {
    const [name = '', value = ''] = part.split('=');
    return [name.toLowerCase(), value];
  });
  return [first, new Map(pairs)];
}

export function parseWaxHeader(header: string): WaxHeader | undefined {
  const [arm, parameters] = splitParameters(header.toLowerCase());
  if (!isArm(arm) && arm !== 'auto') return undefined;
  const stealth = parameters.get('stealth');
  return isArm(stealth) ? { arm, stealth: stealth === 'on' } : { arm };
}

export function formatWaxHeader({ arm, stealth, tag }: WaxHeader): string {
  const parts: string[] = [arm];
  if (stealth !== undefined) parts.push(`stealth=${stealth ? 'on' : 'off'}`);
  if (tag) parts.push(`v=${tag}`);
  return parts.join('; ');
}

export function formatArmHeader({ arm, reason }: ArmChoice): string {
  return `${arm}; reason=${reason}`;
}

export function parseArmHeader(header: string): ArmChoice | undefined {
  const [arm, parameters] = splitParameters(header);
  return isArm(arm) ? { arm, reason: (parameters.get('reason') ?? 'default') as ArmReason } : undefined;
}

export function formatTestHeader({ test, group, pinned }: Enrolment): string {
  return `${encodeURIComponent(test)}; group=${group}${pinned ? '; pinned' : ''}`;
}

export function parseTestHeader(header: string): Enrolment | undefined {
  const [test, parameters] = splitParameters(header);
  const group = parameters.get('group');
  if (!group) return undefined;
  try {
    return { test: decodeURIComponent(test), group, pinned: parameters.has('pinned') };
  } catch {
    return undefined;
  }
}
