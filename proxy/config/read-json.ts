// Parses wax.config.json: JSON with comments and trailing commas.
import jsonc, { type ParseError } from 'jsonc-parser';
import { Problem } from '../base/problem.ts';
import { formatSettingPath, type ValidationIssue } from '../settings/validation-issues.ts';
import { CURLY_DOUBLE, createLineFinder } from './file-text.ts';
import { type ParsedSettings, problemAt } from './parsed-settings.ts';

const COMMENT = String.raw`//.*|/\*[^]*?(?:\*/|$)`;
const STRING = String.raw`"(?:[^"\\\r\n]|\\.)*"`;
const CURLY_STRING = String.raw`["${CURLY_DOUBLE}](?:[^"${CURLY_DOUBLE}\\\r\n]|\\.)*["${CURLY_DOUBLE}]`;
const TOKEN = new RegExp(String.raw`(${COMMENT}|${STRING})|(${CURLY_STRING})|\b(true|false)\b|[^\S\t\r\n]`, 'gi');

/** Repairs what pasting does to JSON: curly quotes, `True`, and non-breaking spaces. Offsets are preserved. */
export function repairJson(text: string): string {
  return text.replace(TOKEN, (_, valid?: string, curly?: string, word?: string) => {
    if (curly) return `"${curly.slice(1, -1)}"`;
    return valid ?? word?.toLowerCase() ?? ' ';
  });
}

function parseTree(text: string, file: string, errors: ParseError[]): jsonc.Node | undefined {
  try {
    return jsonc.parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch {
    throw problemAt({ file }, 'its brackets are nested too deeply.');
  }
}

/** A file without content has no format to detect, so its name decides. */
function emptySettingsFor(file: string): string {
  if (/\.(?:conf|load|htaccess)$/i.test(file)) return '"ModPagespeed on", or for nginx "pagespeed on;"';
  return /\.(?:xml|config)$/i.test(file) ? '<configuration />' : '{}';
}

export function parseJsonSettings(source: string, file: string): ParsedSettings {
  // An empty file is an error: a failed copy can leave one, and the defaults would turn stealth mode off.
  const createEmptyProblem = (): Problem =>
    new Problem(`${file} holds no settings. For the defaults, write ${emptySettingsFor(file)}.`);
  if (!source.replace(/^[^\S\r\n]*#.*/gm, '').trim()) throw createEmptyProblem();

  const text = repairJson(source);
  const lineAt = createLineFinder(text);
  const errors: ParseError[] = [];
  const tree = parseTree(text, file, errors);
  const [error] = errors;
  if (error) {
    const description = jsonc
      .printParseErrorCode(error.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const excerpt = JSON.stringify(text.slice(error.offset, error.offset + Math.min(error.length, 30)));
    const formatHint =
      tree?.type === 'object' ? '' : ' Nor is it a pagespeed.conf, a wax.config or a Speed Kit script.';
    throw problemAt(
      { file, line: lineAt(error.offset) },
      `this is not JSON: ${description} at ${excerpt}.${formatHint}`,
    );
  }
  if (!tree) throw createEmptyProblem();

  const seen = new Set<string>();
  jsonc.visit(text, {
    onObjectProperty(name, offset, _length, _line, _column, parent) {
      const setting = formatSettingPath([...parent(), name]);
      if (seen.has(setting)) throw problemAt({ file, line: lineAt(offset) }, `${setting} is set twice. Keep one.`);
      seen.add(setting);
    },
  });
  const lineOf = (path: ValidationIssue['path']): number | undefined => {
    const node = jsonc.findNodeAtLocation(tree, [...path]);
    return node ? lineAt(node.offset) : path.length > 0 ? lineOf(path.slice(0, -1)) : undefined;
  };
  return { value: jsonc.getNodeValue(tree), positionOf: (path) => ({ file, line: lineOf(path) }) };
}
