// `wax config import` and `wax config init`: the subcommands that write a settings file.
import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { ProfileName } from '../../../shared/profiles.ts';
import { errorCodeOf, Problem } from '../../base/problem.ts';
import { detectSettingsFormat, isImportedFormat, SETTINGS_FORMAT_LABELS } from '../../config/formats.ts';
import { formatNoticeComments, serializeSettings } from '../../config/import/serialize.ts';
import { settingsJsonSchema } from '../../config/json-schema.ts';
import { DEFAULT_SETTINGS_FILE, loadSettings, readSettingsText } from '../../config/load.ts';
import { SETTINGS_VERSION } from '../../settings/groups/general.ts';
import type { HomeFlags } from '../flags/common.ts';

interface WriteFlags extends HomeFlags {
  readonly out?: string;
  readonly force?: boolean;
  readonly profile?: ProfileName;
}

const SCHEMA_FILE = 'wax.schema.json';

function writeOutputFile(file: string, text: string, overwrite = false): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: overwrite ? 'w' : 'wx' });
  } catch (error) {
    if (existsSync(file) && !overwrite)
      throw new Problem(`${file} already exists. Choose another file with --out, or overwrite it with --force.`);
    throw new Problem(`${file} cannot be written (${errorCodeOf(error)}).`);
  }
}

export async function runConfigImportCommand(path: string, { out, force, json }: WriteFlags): Promise<void> {
  const file = resolve(path);
  const format = detectSettingsFormat(readSettingsText(file), file);
  if (!isImportedFormat(format))
    throw new Problem(
      `${file} is not a pagespeed.conf, a wax.config or a Speed Kit script. A file in Wax's own format needs no import.`,
    );
  const { written, notices, warnings, files } = await loadSettings(file, '');
  const heading = formatNoticeComments(
    [{ position: { file }, message: `imported as ${SETTINGS_FORMAT_LABELS[format]}.` }, ...notices],
    dirname(file),
  );
  const text = (json ? '' : heading) + serializeSettings(written);
  for (const warning of warnings) console.warn(warning);
  if (!out) return void process.stdout.write(text);

  if (existsSync(out) && files.some((source) => realpathSync(source) === realpathSync(out)))
    throw new Problem(`--out names ${basename(out)}, which is being imported. Name another file.`);
  writeOutputFile(resolve(out), text, force);
  console.log(`Wrote ${resolve(out)}.`);
}

const buildStarterSettings = (
  profile: ProfileName | undefined,
): string => `// Wax's settings. \`wax config\` prints all of them, and \`wax explain URL\` says what they do to a URL.
{
  "$schema": "./${SCHEMA_FILE}",
  "version": ${SETTINGS_VERSION},

  // Preset settings to start from: "wordpress", "sharepoint", "shop" or "safe".
  ${profile ? `"profile": "${profile}",` : '// "profile": "shop",'}

  // The hosts to intercept. If unset, all hosts are intercepted.
  // "sites": ["staging.shop.example"],

  // For a staging site with a self-signed certificate.
  // "fetchHttps": "enable,allow_self_signed",

  // "passthrough", "core" or "max"; then filters to add, as "+name", and to remove, as "-name".
  ${profile === 'safe' ? '// ' : ''}"level": "core",
  "filters": [],

  // The first rule that matches a URL decides.
  "rules": [
    // { "path": "/checkout/", "action": "Exclude" }
  ]
}
`;

export function runConfigInitCommand({ out, home = '.', json, force, profile }: WriteFlags): void {
  const file = out ? resolve(out) : resolve(home, DEFAULT_SETTINGS_FILE);
  writeOutputFile(file, buildStarterSettings(profile), force);
  writeOutputFile(resolve(dirname(file), SCHEMA_FILE), `${JSON.stringify(settingsJsonSchema())}\n`, true);
  if (json) console.log(JSON.stringify({ file }));
  else console.log(`Wrote ${file}, and beside it ${SCHEMA_FILE} for your editor's completion.`);
}
