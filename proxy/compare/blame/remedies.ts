// Builds remedies: settings changes that would avoid a difference.

import { targetOf } from '../../base/http/message.ts';
import { parseSettings } from '../../config/load.ts';
import type { Settings, SettingsInput } from '../../settings/schema.ts';
import { applyFilterList } from '../variants.ts';

type Rule = NonNullable<SettingsInput['rules']>[number];

/** A fragment of a settings file. Its rules go before all other rules. */
export interface Remedy {
  readonly rules?: readonly Rule[];
  readonly filters?: readonly string[];
}

/** Lists the remedies to try, from the narrowest (which loses the least optimization) to the broadest. */
export function listRemedies(pageUrl: string, filters: readonly string[], resources: readonly string[]): Remedy[] {
  const ruleFor = (url: string): Rule => ({ path: targetOf(new URL(url)), matchType: 'Wildcard' });
  const disableEachFilter = (url: string): Remedy[] =>
    filters.map((filter) => ({ rules: [{ ...ruleFor(url), filters: [`-${filter}`] }] }));
  return [
    ...resources.flatMap(disableEachFilter),
    ...resources.map((url): Remedy => ({ rules: [{ ...ruleFor(url), action: 'Exclude' }] })),
    ...disableEachFilter(pageUrl),
    ...filters.map((filter) => ({ filters: [`-${filter}`] })),
  ];
}

/** Only the first matching rule applies, so two rules for the same path must be merged into one. */
export function mergeRemedies(remedies: readonly Remedy[]): Remedy {
  const byPath = new Map<string, Rule>();
  for (const rule of remedies.flatMap(({ rules }) => rules ?? [])) {
    const earlier = byPath.get(rule.path);
    const filters = [...(earlier?.filters ?? []), ...(rule.filters ?? [])];
    byPath.set(rule.path, { ...earlier, ...rule, filters: filters.length > 0 ? filters : undefined });
  }
  const filters = remedies.flatMap((remedy) => remedy.filters ?? []);
  return {
    rules: byPath.size > 0 ? [...byPath.values()] : undefined,
    filters: filters.length > 0 ? filters : undefined,
  };
}

export function applyRemedy(settings: Settings, { rules = [], filters = [] }: Remedy): Settings {
  return { ...applyFilterList(settings, filters), rules: [...parseSettings({ rules }).rules, ...settings.rules] };
}
