import { type ArmChoice, WAX_HEADER } from '../../shared/arm.ts';
import { filtersEnabling } from '../../shared/filters/catalogue.ts';
import { CATALOGUE } from '../optimize/index.ts';
import type { Settings } from '../settings/schema.ts';
import type { RequestInfo } from './request/request-info.ts';

const RUM_FILTERS = filtersEnabling(CATALOGUE, 'realUserMeasurement');

export const BADGE_PATH = '/wax.axd/badge.js';

const AUTOMATED_BROWSER = /Headless|Lighthouse|PTST\//;

/** The part of a Plan that controls the development badge and the error log. */
export interface DiagnosticsPlan {
  /** Set if the page should show the development badge. */
  readonly badgeScriptUrl?: string;
  /** The error codes that the URL's rule keeps out of the error log. */
  readonly suppressedErrorCodes?: readonly number[];
}

export function allowsBadge({ developmentBadge, runMode, stealthMode }: Settings): boolean {
  return developmentBadge && runMode === 'development' && !stealthMode;
}

function isMeasuring({ rumTracking, split, experiments, filters }: Settings): boolean {
  const isInstrumented = rumTracking || filters?.some((name) => RUM_FILTERS.includes(name.replace('+', '')));
  return isInstrumented || split !== undefined || experiments.length > 0;
}

/**
 * The extension, and scripts that choose an arm, send `X-Wax`. Tools that imitate a browser send no `Accept-Language`.
 */
function isPersonWithoutExtension({ original: { headers }, subject }: RequestInfo): boolean {
  return (
    (headers.get('sec-fetch-dest') ?? 'document') === 'document' &&
    headers.has('accept-language') &&
    !headers.has(WAX_HEADER.toLowerCase()) &&
    subject.userAgent.startsWith('Mozilla/') &&
    !AUTOMATED_BROWSER.test(subject.userAgent)
  );
}

export function planDiagnostics(info: RequestInfo, { arm }: ArmChoice, settings: Settings): DiagnosticsPlan {
  const { subject, verdict, command } = info;
  const mayShow = arm === 'on' && subject.kind === 'page' && command !== 'print' && allowsBadge(settings);
  const hasBadge = mayShow && !isMeasuring(settings) && isPersonWithoutExtension(info);
  const rule = verdict.ruleIndex === undefined ? undefined : settings.rules[verdict.ruleIndex];
  return { badgeScriptUrl: hasBadge ? BADGE_PATH : undefined, suppressedErrorCodes: rule?.suppressedErrorCodes };
}
