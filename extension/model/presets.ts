// Presets (named filter tunings): the JSON format for export and import, its validation, and merging.

import { didYouMean } from '../../shared/did-you-mean.ts';
import { isLevel, LEVELS } from '../../shared/filters/catalogue.ts';
import { OPTION_NAMES, OPTION_SPECS } from '../../shared/filters/options.ts';
import { type FilterTuning, isSameTuning, isValidOptionValue } from './tuning.ts';

export interface TuningPreset extends FilterTuning {
  readonly name: string;
}

const FORMAT = 'wax-presets';
const VERSION = 1;
const MAX_FILE_BYTES = 1_000_000;
export const MAX_PRESET_NAME_LENGTH = 60;

export function tuningOf({ name: _name, ...tuning }: TuningPreset): FilterTuning {
  return tuning;
}

/** Normalizes Unicode and white space, so that names that look the same are equal. */
export function normalizePresetName(name: string): string {
  return name
    .normalize()
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

export function serializePresets(presets: readonly TuningPreset[]): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, presets }, null, 2)}\n`;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function rejectUnknownKeys(record: object, known: readonly string[], label: string): void {
  const unknown = Object.keys(record).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new Error(`${label} has the unknown key “${unknown}”.${didYouMean(unknown, known)}`);
}

function parseFilters(filters: unknown, label: string): FilterTuning['filters'] {
  if (!isRecord(filters)) throw new Error(`${label}: “filters” must look like { "inline_css": false }.`);
  const entries = Object.entries(filters).map(([name, on]) => {
    if (!/^[a-z]\w{0,79}$/.test(name)) throw new Error(`${label}: “${name}” cannot be the name of a filter.`);
    if (typeof on !== 'boolean') throw new Error(`${label}: the filter “${name}” must be true or false.`);
    return [name, on];
  });
  return Object.fromEntries(entries);
}

function parseOptions(options: unknown, label: string): FilterTuning['options'] {
  if (!isRecord(options)) throw new Error(`${label}: “options” must look like { "cssInlineMaxBytes": 4096 }.`);
  rejectUnknownKeys(options, OPTION_NAMES, label);
  const invalid = OPTION_NAMES.find((name) => name in options && !isValidOptionValue(name, options[name]));
  if (!invalid) return options;
  throw new Error(
    `${label}: “${invalid}” must be a whole number from ${OPTION_SPECS[invalid].min} to ${OPTION_SPECS[invalid].max}.`,
  );
}

function parsePreset(preset: unknown, index: number): TuningPreset {
  if (!isRecord(preset) || typeof preset.name !== 'string' || !normalizePresetName(preset.name)) {
    throw new Error(`Preset ${index + 1} has no name.`);
  }
  const name = normalizePresetName(preset.name);
  if (name.length > MAX_PRESET_NAME_LENGTH) {
    throw new Error(`The name of preset ${index + 1} is longer than ${MAX_PRESET_NAME_LENGTH} characters.`);
  }
  const label = `Preset “${name}”`;
  rejectUnknownKeys(preset, ['name', 'level', 'filters', 'options'], label);
  const { level, filters = {}, options = {} } = preset;
  const rest = { filters: parseFilters(filters, label), options: parseOptions(options, label) };
  if (level === undefined) return { name, ...rest };
  if (typeof level === 'string' && isLevel(level)) return { name, level, ...rest };
  throw new Error(`${label}: “level” must be one of ${LEVELS.join(', ')}.`);
}

/** Windows tools save JSON as UTF-16, with or without a byte-order mark. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if (first === 0xff || second === 0) encoding = 'utf-16le';
  if (first === 0xfe || first === 0) encoding = 'utf-16be';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('The file is not UTF-8 or UTF-16 text. Save it as UTF-8.');
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`The file is not valid JSON: ${(error as SyntaxError).message}.`);
  }
}

/** Returns all of a file's presets, or throws an error that names the first problem. */
export function parsePresets(bytes: Uint8Array): TuningPreset[] {
  if (bytes.length > MAX_FILE_BYTES) throw new Error('The file is too large to be a presets file.');
  const file = parseJson(decode(bytes));
  if (!isRecord(file) || file.format !== FORMAT) {
    throw new Error(`The file holds no Wax presets: it lacks "format": "${FORMAT}".`);
  }
  if (typeof file.version === 'number' && file.version > VERSION) {
    throw new Error(`The file has version ${file.version}, and this extension reads version ${VERSION}. Update Wax.`);
  }
  if (file.version !== VERSION) throw new Error(`The file’s “version” must be the number ${VERSION}.`);
  if (!Array.isArray(file.presets)) throw new Error('The file has no list of “presets”.');
  return file.presets.map(parsePreset);
}

/** Never overwrites: a different preset with a name in use gets a number, and an identical one is skipped. */
export function mergePresets(existing: readonly TuningPreset[], added: readonly TuningPreset[]): TuningPreset[] {
  const merged = [...existing];
  for (const preset of added) {
    let name = preset.name;
    for (let number = 2; merged.some((other) => other.name === name && !isSameTuning(other, preset)); number++) {
      const suffix = ` (${number})`;
      name = preset.name.slice(0, MAX_PRESET_NAME_LENGTH - suffix.length) + suffix;
    }
    if (!merged.some((other) => other.name === name)) merged.push({ ...preset, name });
  }
  return merged;
}
