// Writes the tuned settings as a file that can replace the user's settings file.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { replaceFile } from '../../base/home.ts';
import { toFilterAdjustment } from '../../config/filter-adjustment.ts';
import { regexReplacer } from '../../config/import/serialize.ts';
import { DEFAULT_SETTINGS_FILE, detectFileFormat, readSettingsText, validateSettingsText } from '../../config/load.ts';
import { PROFILES } from '../../config/profiles/index.ts';
import { CATALOGUE } from '../../optimize/index.ts';
import { FilterConfigResolver } from '../../plan/rewrite/filter-config-resolver.ts';
import type { Settings } from '../../settings/schema.ts';
import type { TuningChoices } from './candidates.ts';
import { applyTuning } from './search.ts';

const MODULE_FILE = 'wax.config.mjs';

const isModule = (file: string): boolean => detectFileFormat(file) === 'module';

export function tunedSettingsPathOf(folder: string, userFile: string | undefined): string {
  return join(folder, userFile && isModule(userFile) ? MODULE_FILE : DEFAULT_SETTINGS_FILE);
}

/**
 * The settings that hold paths, already resolved. The new file is in another folder, where the user's relative paths
 * would break.
 */
function pickPathSettings(settings: Settings): Record<string, unknown> {
  const isPathSetting = ([name, value]: [string, unknown]): boolean =>
    /(?:File|Path|Directory|Certificates)$/.test(name) &&
    (Array.isArray(value) ? value.length > 0 : value !== undefined);
  return Object.fromEntries(Object.entries(settings).filter(isPathSetting));
}

/** Disables the filters that the file's profile would add, since the trials ran without them. */
function disableProfileFilters(tuned: Settings): string[] {
  const { filters: running } = new FilterConfigResolver(CATALOGUE, tuned).resolve(true);
  const added = (tuned.profile ?? []).flatMap(
    (name) => toFilterAdjustment({ filters: PROFILES[name].filters }).enable ?? [],
  );
  return added.filter((name) => !running.includes(name)).map((name) => `-${name}`);
}

async function renderSettings(
  settings: Settings,
  userFile: string | undefined,
  tuning: TuningChoices,
): Promise<string> {
  const tuned = applyTuning(settings, tuning);
  const { level } = tuned;
  const filters = [...(tuned.filters ?? []), ...disableProfileFilters(tuned)];
  const changes = { ...pickPathSettings(settings), level, filters, ...tuning.options };
  const rules = tuning.rules ?? [];
  if (userFile && isModule(userFile)) {
    return [
      `import own from ${JSON.stringify(pathToFileURL(userFile).href)};`,
      `const tuned = ${JSON.stringify(changes, null, 2)};`,
      `const rules = ${JSON.stringify(rules, null, 2)};`,
      'export default { ...own, http1: undefined, http2: undefined, ...tuned, rules: [...rules, ...(own.rules ?? [])] };',
    ].join('\n\n');
  }
  const user = userFile ? (await validateSettingsText(userFile, readSettingsText(userFile))).written : {};
  const allRules = [...rules, ...(user.rules ?? [])];
  const dropped = { $schema: undefined, http1: undefined, http2: undefined };
  const all = { ...user, ...dropped, ...changes, rules: allRules.length > 0 ? allRules : undefined };
  return JSON.stringify({ ...all, filters: filters.length > 0 ? filters : undefined }, regexReplacer, 2);
}

export async function writeTunedSettings(
  folder: string,
  user: { readonly settings: Settings; readonly settingsFile?: string },
  tuning: TuningChoices,
  summaryLines: readonly string[],
): Promise<string> {
  const path = tunedSettingsPathOf(folder, user.settingsFile);
  // The summary can quote a page, so remove line breaks, which would end the comment.
  const comments = summaryLines.map((line) => `// ${line.replace(/[\r\n\u2028\u2029]/g, ' ')}`.trimEnd());
  await replaceFile(
    path,
    `${comments.join('\n')}\n${await renderSettings(user.settings, user.settingsFile, tuning)}\n`,
  );
  return path;
}
