// Finds settings that are valid, but have no effect because of another setting.

import { retiredFilterNotice } from '../../../shared/filters/catalogue.ts';
import { hasAdjustments } from '../../../shared/filters/filter-config.ts';
import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { portOf, stripBrackets } from '../../base/http/addresses.ts';
import { CATALOGUE } from '../../optimize/index.ts';
import type { AdjustmentSettings } from '../../settings/adjustments.ts';
import { findIneffectiveControllerSettings } from '../../settings/groups/controller.ts';
import { findUnknownErrorCodes } from '../../settings/groups/operations.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ValidationIssue } from '../../settings/validation-issues.ts';
import { toFilterAdjustment } from '../filter-adjustment.ts';
import { findIneffectiveCacheMode } from './cache-mode.ts';
import { findIneffectiveImageSettings } from './images.ts';
import { findUnmetPrerequisites } from './prerequisites.ts';

export function isLevelOverridden(settings: AdjustmentSettings): boolean {
  return settings.level !== undefined && toFilterAdjustment(settings).level !== settings.level;
}

export const LEVEL_OVERRIDDEN_MESSAGE =
  'does nothing when filters has a name without + or -. Write +NAME to add a filter to the level.';

function findIneffectiveAdjustments(
  settings: AdjustmentSettings,
  parentPath: ValidationIssue['path'],
): ValidationIssue[] {
  const retired = (settings.filters ?? []).flatMap((name, index) => {
    const message = retiredFilterNotice(CATALOGUE, name.replace(/^\+/, ''));
    return message ? [{ path: [...parentPath, 'filters', index], message }] : [];
  });
  return isLevelOverridden(settings)
    ? [...retired, { path: [...parentPath, 'level'], message: LEVEL_OVERRIDDEN_MESSAGE }]
    : retired;
}

export function findIneffectiveSettings(settings: Settings): ValidationIssue[] {
  const issues = findUnmetPrerequisites(settings);
  const warnIf = (condition: unknown, path: ValidationIssue['path'], message: string): void => {
    if (condition) issues.push({ path, message });
  };

  const isTunnelled = (address: string): boolean => {
    const url = new URL(address);
    const isListed = settings.sites?.some((pattern) => matchesHost(pattern, stripBrackets(url.hostname), portOf(url)));
    return url.protocol === 'https:' && isListed === false;
  };
  const notIntercepted = 'does nothing in a forward proxy, because its host is not among the sites';
  for (const [index, { from }] of settings.mapOriginDomain.entries())
    warnIf(isTunnelled(from), ['mapOriginDomain', index], notIntercepted);
  for (const [index, { url }] of settings.loadFromFile.entries())
    warnIf(typeof url === 'string' && isTunnelled(url), ['loadFromFile', index], notIntercepted);

  issues.push(
    ...findIneffectiveAdjustments(settings, []),
    ...findIneffectiveCacheMode(settings),
    ...findUnknownErrorCodes(settings),
    ...findIneffectiveControllerSettings(settings),
    ...findIneffectiveImageSettings(settings),
  );
  for (const name of ['http1', 'http2'] as const)
    issues.push(...findIneffectiveAdjustments(settings[name] ?? {}, [name]));
  for (const [index, rule] of settings.rules.entries()) {
    issues.push(...findIneffectiveAdjustments(rule, ['rules', index]));
    warnIf(
      rule.matchType !== 'Regex' && /^\^|\\[.dw]/.test(rule.path),
      ['rules', index, 'path'],
      'looks like a regular expression, but is matched as plain text unless matchType is Regex',
    );
    const changes = hasAdjustments(toFilterAdjustment(rule)) || rule.contentType;
    warnIf(
      rule.action !== 'Include' && changes,
      ['rules', index],
      'changes settings for URLs that it does not include',
    );
    warnIf(
      rule.action !== 'Include' && rule.transformations?.length,
      ['rules', index, 'transformations'],
      'do nothing for URLs that the rule does not include',
    );
  }
  for (const [index, group] of settings.experiments.entries()) {
    issues.push(...findIneffectiveAdjustments(group, ['experiments', index]));
    warnIf(
      group.arm === 'off' && hasAdjustments(toFilterAdjustment(group)),
      ['experiments', index],
      'changes settings for the off arm, which has none',
    );
  }
  return issues;
}
