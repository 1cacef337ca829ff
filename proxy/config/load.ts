// Loads a settings file in any supported format, validates it, and applies profiles and defaults.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { errorCodeOf, errorMessageOf, Problem } from '../base/problem.ts';
import type { Settings, SettingsInput } from '../settings/schema.ts';
import { formatSettingPath, type ValidationIssue } from '../settings/validation-issues.ts';
import { decodeSettingsFile, findLineInOtherEncoding } from './file-text.ts';
import { detectSettingsFormat, type SettingsFormat } from './formats.ts';
import { formatDiagnostic, type ParsedSettings, type SettingsDiagnostic } from './parsed-settings.ts';
import { applyProfiles } from './profiles/index.ts';
import { parseJsonSettings, repairJson } from './read-json.ts';
import { settingsSchema } from './schema.ts';
import { findIneffectiveSettings } from './warnings/ineffective-settings.ts';
import { toValidationIssues } from './zod-issues.ts';

export const DEFAULT_SETTINGS_FILE = 'wax.config.json';
const FILE_NAMES = [DEFAULT_SETTINGS_FILE, 'wax.config.mjs'];
const OTHER_ENCODING_MESSAGE = 'this is read as Windows-1252, and may be in another encoding. Save the file as UTF-8.';

export interface LoadedSettings {
  readonly settings: Settings;
  /** Only what the file itself sets, in Wax's format and with absolute paths. Defaults and profiles are not applied. */
  readonly written: SettingsInput;
  /** Absent if there is no settings file, so that the defaults apply. */
  readonly file?: string;
  readonly format: SettingsFormat;
  /** The file, and those that it includes. */
  readonly files: readonly string[];
  /** One for each setting that has no effect, or a different effect than in the product that it was imported from. */
  readonly notices: readonly SettingsDiagnostic[];
  /** The notices, each formatted as one line. */
  readonly warnings: readonly string[];
}

function readSettingsFile(file: string): { bytes: Buffer; text: string } {
  try {
    const bytes = readFileSync(file);
    return { bytes, text: decodeSettingsFile(bytes) };
  } catch (error) {
    throw new Problem(`The settings file ${file} cannot be read (${errorCodeOf(error) ?? errorMessageOf(error)}).`);
  }
}

/**
 * The file's text. For Wax's JSON format, the syntax errors that Wax tolerates are repaired, so that any JSON parser
 * can read it.
 */
export function readSettingsText(file: string): string {
  const { text } = readSettingsFile(file);
  return detectSettingsFormat(text, file) === 'json' ? repairJson(text) : text;
}

export function detectFileFormat(file: string): SettingsFormat {
  return existsSync(file) ? detectSettingsFormat(readSettingsText(file), file) : 'json';
}

async function runModule(text: string, file: string): Promise<ParsedSettings> {
  try {
    // Node caches a module by its URL, so the URL includes a hash of the content.
    const url = `${pathToFileURL(file).href}?v=${createHash('sha256').update(text).digest('hex')}`;
    const { default: value } = (await import(url)) as { default?: unknown };
    if (value === undefined) throw new Error('it has no default export');
    return { value, positionOf: () => ({ file }) };
  } catch (error) {
    throw new Problem(`The settings file ${file} cannot be loaded: ${errorMessageOf(error)}.`);
  }
}

async function parseFormat(text: string, file: string, format: SettingsFormat): Promise<ParsedSettings> {
  switch (format) {
    case 'json':
      return parseJsonSettings(text, file);
    case 'module':
      return runModule(text, file);
    case 'wax':
      return (await import('./import/wax/index.ts')).importWaxConfig(text, file);
    case 'speed-kit':
      return (await import('./import/speed-kit/index.ts')).importSpeedKit(text, file);
    default:
      return (await import('./import/pagespeed/index.ts')).importPageSpeed(text, file, format);
  }
}

/** Paths in a settings file are relative to that file. */
function resolvePaths<Values extends object>(folder: string, values: Values): Values {
  const resolveValue = (name: string, value: unknown): unknown => {
    if (typeof value === 'string' && /(?:File|Path|[Dd]irectory)$/.test(name)) return resolve(folder, value);
    const holdsPaths = Array.isArray(value) && ['clientCertificates', 'loadFromFile'].includes(name);
    return holdsPaths ? value.map((entry) => resolvePaths(folder, entry)) : value;
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, resolveValue(name, value)])) as Values;
}

function validate(parsed: ParsedSettings, file: string | undefined, format: SettingsFormat): LoadedSettings {
  const toDiagnostic = ({ path, message }: ValidationIssue): SettingsDiagnostic => ({
    position: { name: formatSettingPath(path), ...parsed.positionOf(path) },
    message,
  });
  const parseOrThrow = (value: unknown): Settings => {
    const result = settingsSchema.safeParse(value, { reportInput: true, jitless: true });
    if (result.success) return result.data;
    const diagnostics = toValidationIssues(result.error).map(toDiagnostic);
    diagnostics.sort((a, b) => (a.position.line ?? 0) - (b.position.line ?? 0));
    throw new Problem(diagnostics.map(formatDiagnostic).join('\n'));
  };
  const withoutProfiles = parseOrThrow(parsed.value);
  const folder = file ? dirname(file) : '.';
  const settings = resolvePaths(
    folder,
    withoutProfiles.profile ? parseOrThrow(applyProfiles(parsed.value, withoutProfiles.profile)) : withoutProfiles,
  );
  const notices = [...(parsed.notices ?? []), ...findIneffectiveSettings(settings).map(toDiagnostic)];
  return {
    settings,
    written: resolvePaths(folder, parsed.value as SettingsInput),
    file,
    format,
    files: file ? [file, ...(parsed.included ?? [])] : [],
    notices,
    warnings: [...new Set(notices.map(formatDiagnostic))],
  };
}

function validateValue(value: unknown): LoadedSettings {
  return validate({ value, positionOf: () => ({ file: 'settings' }) }, undefined, 'json');
}

/** Validates settings that do not come from a file, and fills in the defaults. */
export function parseSettings(value: unknown): Settings {
  return validateValue(value).settings;
}

/** Validates `text` as if it were the content of `file`. It never executes code. */
export async function validateSettingsText(file: string, text: string): Promise<LoadedSettings> {
  const format = detectSettingsFormat(text, file);
  if (format === 'module') throw new Problem(`${file} is code, which Wax runs only when it starts or reloads.`);
  return validate(await parseFormat(text, file, format), file, format);
}

/**
 * Loads the given file or, without one, the first default file that exists in the current folder or the home folder.
 */
export async function loadSettings(configPath: string | undefined, home: string): Promise<LoadedSettings> {
  const candidates = [process.cwd(), home].flatMap((folder) => FILE_NAMES.map((name) => join(folder, name)));
  const file = configPath ? resolve(configPath) : candidates.find((path) => existsSync(path));
  if (!file) return validateValue({});
  const { bytes, text } = readSettingsFile(file);
  const format = detectSettingsFormat(text, file);
  const parsed = await parseFormat(text, file, format);
  const line = findLineInOtherEncoding(bytes);
  const encodingNotices = line ? [{ position: { file, line }, message: OTHER_ENCODING_MESSAGE }] : [];
  return validate({ ...parsed, notices: [...encodingNotices, ...(parsed.notices ?? [])] }, file, format);
}
