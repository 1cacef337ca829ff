// Parses the two variants that are compared. Each is a set of settings, and gets its own proxy.

import { didYouMean } from '../../shared/did-you-mean.ts';
import { expandFilterName } from '../../shared/filters/catalogue.ts';
import { parseFilterList } from '../../shared/filters/filter-config.ts';
import { type FilterOptions, OPTION_NAMES, OPTION_SPECS } from '../../shared/filters/options.ts';
import type { RequestMatch } from '../../shared/rules/matching.ts';
import { matchesHost } from '../../shared/rules/wildcard.ts';
import { portOf, stripBrackets } from '../base/http/addresses.ts';
import { Problem } from '../base/problem.ts';
import { loadSettings } from '../config/load.ts';
import { SETTING_GROUPS } from '../config/schema.ts';
import { CATALOGUE } from '../optimize/index.ts';
import { FilterConfigResolver } from '../plan/rewrite/filter-config-resolver.ts';
import type { Settings } from '../settings/schema.ts';
import type { VariantInfo } from './report.ts';

/** A long rewrite deadline, so that a busy machine does not cause a page to be served half optimized. */
const REWRITE_DEADLINE_MS = 30_000;
const SETTINGS_FILE = /\.(?:jsonc?|[cm]?js|conf|config|xml)$/i;
const ORIGIN_SETTINGS = Object.keys(SETTING_GROUPS.Origins) as (keyof Settings)[];

export interface Variant {
  readonly label: string;
  readonly arm: 'on' | 'off';
  readonly settings: Settings;
  /** Notes on the settings that were ignored to keep the comparison fair. */
  readonly warnings: readonly string[];
}

/** Tunnelled traffic cannot be replayed, so hosts outside `sites` are intercepted instead, but not optimized. */
function disabledOutsideSites({ disabled, sites }: Settings): Settings['disabled'] {
  if (!sites || disabled === true) return disabled;
  const when: RequestMatch['when'] = ({ url }) =>
    !sites.some((site) => matchesHost(site, stripBrackets(url.hostname), portOf(url)));
  return [...(disabled || []), { when }];
}

/** Turns off the settings that would choose the arm themselves or add a script to the page. */
function toMeasurementSettings(settings: Settings): Settings {
  return {
    ...settings,
    stealthMode: false,
    split: undefined,
    splitTestId: undefined,
    experiments: [],
    rumTracking: false,
    sites: undefined,
    disabled: disabledOutsideSites(settings),
    rewriteDeadlineMs: Math.max(settings.rewriteDeadlineMs, REWRITE_DEADLINE_MS),
    caCertFile: undefined,
    caKeyFile: undefined,
  };
}

function warnOfIgnoredSettings({ stealthMode, split, experiments, rumTracking }: Settings): string[] {
  const inUse = { stealthMode, split: split !== undefined, experiments: experiments.length > 0, rumTracking };
  const names = Object.entries(inUse).flatMap(([name, isSet]) => (isSet ? [name] : []));
  return names.length > 0
    ? [`These settings were ignored, because they would skew the comparison: ${names.join(', ')}.`]
    : [];
}

/** When disabled and in stealth mode, Wax does not even add a header. */
export function createOffVariant(settings: Settings): Variant {
  const hidden = { ...toMeasurementSettings(settings), disabled: true, stealthMode: true };
  return { label: 'off', arm: 'off', settings: hidden, warnings: [] };
}

export function createOnVariant(settings: Settings, label = 'on'): Variant {
  return { label, arm: 'on', settings: toMeasurementSettings(settings), warnings: warnOfIgnoredSettings(settings) };
}

function parseOption(item: string): Partial<FilterOptions> {
  const [optionName = '', text = ''] = item.split('=').map((part) => part.trim());
  const name = OPTION_NAMES.find((known) => known.toLowerCase() === optionName.toLowerCase());
  if (!name) throw new Problem(`There is no option "${optionName}".${didYouMean(optionName, OPTION_NAMES)}`);
  const { min, max } = OPTION_SPECS[name];
  if (!/^-?\d+$/.test(text) || Number(text) < min || Number(text) > max)
    throw new Problem(`${name} must be a whole number from ${min} to ${max}, not "${text}".`);
  return { [name]: Number(text) };
}

/**
 * Applies a filter list on top of the settings. Within one list `-name` overrides `+name`, so the settings' `-name` is
 * removed for each filter that the list enables.
 */
export function applyFilterList(settings: Settings, names: readonly string[]): Settings {
  if (names.some((name) => !/^[+-]/.test(name)))
    return { ...settings, filters: [...names], http1: undefined, http2: undefined };

  const enabled = parseFilterList(CATALOGUE, names).adjustment.enable ?? [];
  const baseFilters = (settings.filters ?? []).flatMap((signed) => {
    if (!signed.startsWith('-')) return [signed];
    const members = expandFilterName(CATALOGUE, signed.slice(1)) ?? [];
    return members.filter((name) => !enabled.includes(name)).map((name) => `-${name}`);
  });
  return { ...settings, filters: [...baseFilters, ...names] };
}

function parseListVariant(spec: string, base: Settings): Variant {
  const items = spec.split(',').map((item) => item.trim());
  const names = items.filter((item) => item && item !== 'on' && !item.includes('='));
  const [problem] = parseFilterList(CATALOGUE, names).problems;
  if (problem) throw new Problem(`${problem} A variant is on, off, a list of levels, filters and options, or a file.`);
  const options = items.filter((item) => item.includes('=')).map(parseOption);
  return createOnVariant(Object.assign(applyFilterList(base, names), ...options), spec);
}

async function loadFileVariant(file: string, base: Settings): Promise<Variant> {
  const { settings, warnings } = await loadSettings(file, '.');
  const originSettings = Object.fromEntries(ORIGIN_SETTINGS.map((name) => [name, base[name]]));
  const variant = createOnVariant({ ...settings, ...originSettings }, file);
  const differing = ORIGIN_SETTINGS.filter((name) => JSON.stringify(settings[name]) !== JSON.stringify(base[name]));
  const warning = `Both variants use the origin settings of --config. Ignored in ${file}: ${differing.join(', ')}.`;
  return { ...variant, warnings: [...warnings, ...variant.warnings, ...(differing.length > 0 ? [warning] : [])] };
}

/**
 * Parses `on`, `off`, a list such as `core,-inline_css,webpRecompressionQuality=60`, or the name of a settings file.
 */
export async function parseVariant(spec: string, base: Settings): Promise<Variant> {
  if (!spec.trim()) throw new Problem('A variant cannot be empty. For no filter at all, write passthrough.');
  if (spec === 'off') return createOffVariant(base);
  return SETTINGS_FILE.test(spec) ? loadFileVariant(spec, base) : parseListVariant(spec, base);
}

export function excludeUrlsFromVariant(variant: Variant, urls: readonly URL[]): Variant {
  const rules = urls.map(({ href }): Settings['rules'][number] => ({
    path: href,
    matchType: 'Wildcard',
    action: 'Exclude',
    // Match exactly, so that a `*` in the URL is not treated as a wildcard.
    when: ({ url }) => url.href === href,
  }));
  return { ...variant, settings: { ...variant.settings, rules: [...rules, ...variant.settings.rules] } };
}

export function describeVariant({ label, arm, settings }: Variant): VariantInfo {
  const { filters, options } = new FilterConfigResolver(CATALOGUE, settings).resolve(true);
  return { label, arm, filters: arm === 'on' ? [...filters] : [], options };
}
