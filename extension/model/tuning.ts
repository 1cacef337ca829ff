// A tester's overrides of the proxy's level, filters and numeric options.

import type { ProxyStatus } from '../../shared/api/control.ts';
import { type FilterCatalogue, filtersOfLevel, type Level } from '../../shared/filters/catalogue.ts';
import {
  type FilterOptions,
  OPTION_NAMES,
  OPTION_SPECS,
  type OptionName,
  optionParameterName,
} from '../../shared/filters/options.ts';
import { FILTERS_PARAMETER, type NameValuePair } from '../../shared/filters/request-options.ts';

/** How the on arm should differ from the proxy's settings. */
export interface FilterTuning {
  readonly level?: Level;
  /** Filters that were switched on or off against the level's default. */
  readonly filters: Readonly<Record<string, boolean>>;
  readonly options: Partial<FilterOptions>;
}

export const NO_TUNING: FilterTuning = { filters: {}, options: {} };

/** The filters that a proxy has, and those that it runs by default. */
export interface ProxyFilterSetup {
  readonly catalogue: FilterCatalogue;
  readonly status: Pick<ProxyStatus, 'level' | 'filters' | 'lockedFilters' | 'tokens'>;
}

/**
 * A single edit rather than a new tuning, so that two quick changes both apply even if the popup had not yet seen the
 * first.
 */
export type TuningEdit =
  | { readonly level: Level }
  | { readonly filter: string; readonly on: boolean }
  | { readonly option: OptionName; readonly value: number | null }
  | { readonly whole: FilterTuning };

function baseFilters({ level }: FilterTuning, { catalogue, status }: ProxyFilterSetup): readonly string[] {
  return level ? filtersOfLevel(catalogue, level) : status.filters;
}

export function effectiveFilters(tuning: FilterTuning, proxy: ProxyFilterSetup): string[] {
  const base = baseFilters(tuning, proxy);
  return proxy.catalogue.filters
    .map((filter) => filter.name)
    .filter((name) => (tuning.filters[name] ?? base.includes(name)) && !proxy.status.lockedFilters.includes(name));
}

export function applyTuningEdit(tuning: FilterTuning, edit: TuningEdit, proxy: ProxyFilterSetup): FilterTuning {
  if ('whole' in edit) return edit.whole;
  if ('level' in edit) return { level: edit.level, filters: {}, options: tuning.options };
  if ('option' in edit) {
    const { [edit.option]: _replaced, ...others } = tuning.options;
    return { ...tuning, options: edit.value === null ? others : { ...others, [edit.option]: edit.value } };
  }
  const { [edit.filter]: _replaced, ...others } = tuning.filters;
  const isDefault = baseFilters(tuning, proxy).includes(edit.filter) === edit.on;
  return { ...tuning, filters: isDefault ? others : { ...others, [edit.filter]: edit.on } };
}

/** The same filters, expressed as a level plus overrides, so that they do not depend on any proxy's settings. */
export function toExplicitTuning(tuning: FilterTuning, proxy: ProxyFilterSetup): FilterTuning {
  const enabled = effectiveFilters(tuning, proxy);
  const base = applyTuningEdit(tuning, { level: tuning.level ?? proxy.status.level }, proxy);
  return proxy.catalogue.filters.reduce(
    (result, { name }) => applyTuningEdit(result, { filter: name, on: enabled.includes(name) }, proxy),
    base,
  );
}

/** The level and filters in the syntax of `PageSpeedFilters`. */
export function tuningToFilterList({ level, filters }: FilterTuning): string[] {
  const signedNames = Object.keys(filters)
    .sort()
    .map((name) => `${filters[name] ? '+' : '-'}${name}`);
  return level ? [level, ...signedNames] : signedNames;
}

/** The tuning as PageSpeed headers or query parameters. Equal tunings give equal lists. */
export function tuningToPairs(tuning: FilterTuning): NameValuePair[] {
  const { options } = tuning;
  const names = tuningToFilterList(tuning);
  const numbers = OPTION_NAMES.filter((name) => options[name] !== undefined).map(
    (name): NameValuePair => [optionParameterName(name), String(options[name])],
  );
  return names.length > 0 ? [[FILTERS_PARAMETER, names.join(',')], ...numbers] : numbers;
}

export function isSameTuning(a: FilterTuning, b: FilterTuning): boolean {
  return tuningToPairs(a).join() === tuningToPairs(b).join();
}

export function isValidOptionValue(name: OptionName, value: unknown): value is number {
  const { min, max } = OPTION_SPECS[name];
  return typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max;
}

export function describeTuning({ level, filters, options }: FilterTuning): string {
  const parts = [
    ...(level ? [`level ${level}`] : []),
    ...Object.entries(filters).map(([name, on]) => `${on ? 'with' : 'without'} ${name}`),
    ...Object.entries(options).map(([name, value]) => `${name} ${value}`),
  ];
  return parts.join(', ') || 'with the proxy’s settings';
}
