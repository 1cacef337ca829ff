// Serializes settings as the text of a wax.config.json.
import { relative } from 'node:path';
import { SETTINGS_VERSION } from '../../settings/groups/general.ts';
import { formatDiagnostic, type SettingsDiagnostic } from '../parsed-settings.ts';

const WIDTH = 120;

/** A `JSON.stringify` replacer that writes a regular expression as `{ regex, flags }`. */
export function regexReplacer(_name: string, value: unknown): unknown {
  return value instanceof RegExp ? { regex: value.source, flags: value.flags || undefined } : value;
}

/** A value that fits on one line is written on one line. */
function formatJson(value: unknown, indent: string, availableWidth: number): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const inner = `${indent}  `;
  const parts = Object.entries(value).map(([name, item]) => {
    const label = isList ? '' : `${JSON.stringify(name)}: `;
    return label + formatJson(item, inner, WIDTH - inner.length - label.length - 1);
  });
  const line = isList ? `[${parts.join(', ')}]` : `{ ${parts.join(', ')} }`;
  if (line.length <= availableWidth && !line.includes('\n')) return line;
  return `${isList ? '[' : '{'}\n${parts.map((part) => inner + part).join(',\n')}\n${indent}${isList ? ']' : '}'}`;
}

export function serializeSettings(settings: object): string {
  return `${formatJson(JSON.parse(JSON.stringify({ version: SETTINGS_VERSION, ...settings }, regexReplacer)), '', 0)}\n`;
}

/**
 * Formats notices as comments, with file names relative to `folder`. Line breaks are removed, since they would end a
 * comment.
 */
export function formatNoticeComments(notices: readonly SettingsDiagnostic[], folder: string): string {
  const lines = notices.map(({ position, message }) =>
    formatDiagnostic({ position: { ...position, file: relative(folder, position.file) }, message }),
  );
  return lines.map((line) => `// ${line.replace(/[\r\n\u2028\u2029]/g, ' ')}\n`).join('');
}
