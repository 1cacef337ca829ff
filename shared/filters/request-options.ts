// Parses PageSpeed's per-request options, which have the same names as cookies, query parameters and headers.

import { didYouMean } from '../did-you-mean.ts';
import type { FilterCatalogue } from './catalogue.ts';
import { type FilterAdjustment, parseFilterList } from './filter-config.ts';
import { OPTION_NAMES, OPTION_SPECS, type OptionName, optionParameterName } from './options.ts';

export const SWITCH_PARAMETER = 'PageSpeed';
export const FILTERS_PARAMETER = 'PageSpeedFilters';
export const STICKY_PARAMETER = 'PageSpeedStickyQueryParameters';
export const OVERRIDE_PARAMETER = 'PageSpeedRequestOptionOverride';
export const ENROL_PARAMETER = 'PageSpeedEnrollExperiment';
const CLIENT_OPTIONS_PARAMETER = 'X-PSA-Client-Options';
const NOOP_PARAMETER = 'PageSpeedNoop';

export type NameValuePair = readonly [name: string, value: string];
export type PageSpeedSwitch = 'on' | 'off' | 'noscript';

/** The options from one source: the cookies, the query, or one set of headers. */
export interface RequestOptions {
  switch?: PageSpeedSwitch;
  stickyToken?: string;
  overrideToken?: string;
  /** The experiment to join: 0 for none, -1 for a new random assignment. */
  enrol?: number;
  readonly adjustments: FilterAdjustment[];
  /** The pairs that produced `switch` and `adjustments`, with their names normalized. */
  readonly accepted: NameValuePair[];
  /** A message for each value that was ignored. */
  readonly problems: string[];
}

/** Parses one value into `result`. Returns an error message if the value has to be ignored. */
type OptionParser = (value: string, result: RequestOptions, catalogue: FilterCatalogue) => string | undefined;

const SWITCHES = new Map<string, PageSpeedSwitch>([
  ['on', 'on'],
  ['off', 'off'],
  ['noscript', 'noscript'],
  ['unplugged', 'off'],
  ['standby', 'off'],
]);

/** The image quality for each `iqp` value of `X-PSA-Client-Options`: the server's default, low, medium, high. */
const PREFERRED_QUALITIES = [undefined, 50, 70, 90];

function parseInteger(text: string): number {
  return /^-?\d{1,10}$/.test(text) ? Number(text) : Number.NaN;
}

const parseSwitch: OptionParser = (value, result) => {
  const parsed = SWITCHES.get(value.toLowerCase());
  if (!parsed) return 'It must be on, off or noscript.';
  result.switch = parsed;
  return undefined;
};

const parseFilters: OptionParser = (value, result, catalogue) => {
  const names = value.split(',').flatMap((name) => name.trim() || []);
  const { adjustment, problems } = parseFilterList(catalogue, names);
  if (names.length > 0 && problems.length === names.length) return problems.slice(0, 3).join(' ');
  result.adjustments.push(adjustment);
  result.problems.push(...problems.map((problem) => `Part of ${FILTERS_PARAMETER} was ignored. ${problem}`));
  return undefined;
};

const parseClientOptions: OptionParser = (value, result, catalogue) => {
  const fields = new Map(value.split(',').map((field) => field.trim().split('=') as [string, string]));
  const mode = fields.get('m') ?? '0';
  const preference = fields.get('iqp') ?? '0';
  if (fields.get('v') !== '1') return 'It must hold v=1.';
  if (!/^[0-2]$/.test(mode)) return 'm must be 0, 1 or 2.';
  if (!/^[0-3]$/.test(preference)) return 'iqp must be 0, 1, 2 or 3.';

  const disabledFilters = catalogue.filters.filter((filter) => mode === '2' || (mode === '1' && filter.changesImages));
  const quality = PREFERRED_QUALITIES[Number(preference)];
  // Inserted first because it is only a preference: an exact quality from the same source overrides it.
  result.adjustments.unshift({
    disable: disabledFilters.map((filter) => filter.name),
    options: quality ? { imageRecompressionQuality: quality } : {},
  });
  return undefined;
};

const parseEnrolment: OptionParser = (value, result) => {
  const id = parseInteger(value);
  if (!(id >= -1)) return "It must be an experiment's id, 0 for none, or -1 for a new random assignment.";
  result.enrol = id;
  return undefined;
};

function numberParser(option: OptionName): OptionParser {
  const { min, max } = OPTION_SPECS[option];
  return (value, result) => {
    const number = parseInteger(value);
    if (!(number >= min && number <= max)) return `It must be a whole number from ${min} to ${max}.`;
    // The numeric options of one source form one adjustment, so that their order does not matter.
    const last = result.adjustments.at(-1);
    const earlier = last?.options && !last.disable ? result.adjustments.pop()?.options : {};
    result.adjustments.push({ options: { ...earlier, [option]: number } });
    return undefined;
  };
}

function tokenParser(field: 'stickyToken' | 'overrideToken'): OptionParser {
  return (value, result) => {
    result[field] = value;
    return undefined;
  };
}

/** The options that change the page, and can therefore be stored in sticky cookies. */
const STICKY_OPTION_PARSERS = new Map<string, OptionParser>([
  [SWITCH_PARAMETER, parseSwitch],
  [FILTERS_PARAMETER, parseFilters],
  [CLIENT_OPTIONS_PARAMETER, parseClientOptions],
  ...OPTION_NAMES.map((option): [string, OptionParser] => [optionParameterName(option), numberParser(option)]),
]);

const PARSERS = new Map<string, OptionParser>([
  ...STICKY_OPTION_PARSERS,
  [STICKY_PARAMETER, tokenParser('stickyToken')],
  [OVERRIDE_PARAMETER, tokenParser('overrideToken')],
  [ENROL_PARAMETER, parseEnrolment],
  [NOOP_PARAMETER, () => undefined],
]);

const NAMES = [...PARSERS.keys()];
const NAMES_BY_LOWER_CASE = new Map(NAMES.map((name) => [name.toLowerCase(), name]));

/** Whether a query parameter or a cookie is meant for Wax. As in PageSpeed, the prefix is case-sensitive for these. */
export function isOptionName(name: string): boolean {
  return name.startsWith('PageSpeed') || name.startsWith('ModPagespeed') || name === CLIENT_OPTIONS_PARAMETER;
}

export function isOptionHeader(name: string): boolean {
  return /^(?:(?:mod)?pagespeed|x-psa-client-options$)/i.test(name);
}

/** Never throws: an invalid value is reported in `problems`, and the others still apply. */
export function parseRequestOptions(catalogue: FilterCatalogue, pairs: readonly NameValuePair[]): RequestOptions {
  const options: RequestOptions = { adjustments: [], accepted: [], problems: [] };
  const normalized = pairs.map(([rawName, value]) => {
    const name = NAMES_BY_LOWER_CASE.get(rawName.toLowerCase().replace(/^mod/, '')) ?? rawName;
    return { name, value: value.trim() };
  });
  // Filter lists go first, so that the numeric options are adjacent and merge into one adjustment.
  normalized.sort((a, b) => Number(b.name === FILTERS_PARAMETER) - Number(a.name === FILTERS_PARAMETER));

  for (const { name, value } of normalized) {
    const parse = PARSERS.get(name);
    const problem = parse ? parse(value, options, catalogue) : `There is no such option.${didYouMean(name, NAMES)}`;
    if (problem) options.problems.push(`${name.slice(0, 60)}=${value.slice(0, 60)} was ignored. ${problem}`);
    else if (STICKY_OPTION_PARSERS.has(name)) options.accepted.push([name, value]);
  }
  return options;
}
