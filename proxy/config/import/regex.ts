// Translates .NET and PCRE regular expressions to JavaScript's syntax.
import { regexProblem } from '../../settings/fields.ts';
import { InvalidSettingError, UnsupportedSettingError } from './draft.ts';

const TOKEN = new RegExp(
  [
    String.raw`\\[pP]\{\w*\}|\\k(?:<\w+>|'\w+')|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\c[a-zA-Z]|\\[^]`,
    String.raw`\[\^?\]?(?:\\[^]|\[:\w+:\]|-\[[^\][]*\](?=\])|[^\]\\])*\]`,
    String.raw`\(\?#[^)]*\)|\(\?P=\w+\)|\(\?[imnsx]*(?:-[imnsx]+)?[:)]|\(\?(?:P?<[\w-]+>|'[\w-]+'|<[=!]|[=!>(])`,
    String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?|[^]`,
  ].join('|'),
  'g',
);

/** Splits a source into escapes, character classes, group openers, quantifiers and single characters. */
export function tokenizeRegex(source: string): string[] {
  return source.match(TOKEN) ?? [];
}

export function isCapturingGroup(token: string): boolean {
  return /^\((?:\?<\w+>)?$/.test(token);
}

export function isBackreference(token: string): boolean {
  return /^\\[1-9k]/.test(token);
}

const otherCase = (text: string): string => (text === text.toLowerCase() ? text.toUpperCase() : text.toLowerCase());

/** Node 20 has no `(?i:…)`, so a case-insensitive part has to list both cases. */
function toCaseInsensitive(token: string): string {
  if (/^\p{L}$/u.test(token) && otherCase(token).length === 1) return `[${token}${otherCase(token)}]`;
  if (!/^\[.+\]$/s.test(token)) return token;
  const part = /\\(?:u\w{4}|x\w{2}|.)|([a-z]-[a-z]|[A-Z]-[A-Z]|(?<![^[]-)[a-zA-Z](?!-[^\]]))/gs;
  return token.replace(part, (all, letters?: string) => (letters ? letters + otherCase(letters) : all));
}

/** A source that matches the same text as this expression without needing the `i` flag. */
export function inlineIgnoreCase({ source, ignoreCase }: RegExp): string {
  return ignoreCase ? tokenizeRegex(source).map(toCaseInsensitive).join('') : source;
}

const POSIX_CLASSES: Readonly<Record<string, string>> = {
  '[:alpha:]': 'a-zA-Z',
  '[:alnum:]': 'a-zA-Z0-9',
  '[:digit:]': '0-9',
  '[:xdigit:]': '0-9a-fA-F',
  '[:lower:]': 'a-z',
  '[:upper:]': 'A-Z',
  '[:space:]': '\\s',
  '[:word:]': '\\w',
};

const ESCAPES: Readonly<Record<string, string>> = {
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?=\\n?(?![^]))',
  '\\a': '\\x07',
  '\\e': '\\x1b',
};

/** For an expression that will be joined with others, whose group names and numbers would clash. */
export function removeCapturingGroups(source: string): string {
  const tokens = tokenizeRegex(source);
  const reference = tokens.find(isBackreference);
  if (reference) throw new UnsupportedSettingError(`Wax does not support the backreference ${reference} here`);
  return tokens.map((token) => (isCapturingGroup(token) ? '(?:' : token)).join('');
}

/** Expands a Unicode category to ranges. The `u` flag supports categories, but rejects much syntax that .NET allows. */
function unicodeCategoryRanges(property: string): string {
  if (regexProblem(property, 'u'))
    throw new UnsupportedSettingError(`JavaScript's regular expressions have no ${property}`);
  const all = Array.from({ length: 0xd800 }, (_, code) => String.fromCharCode(code)).join('');
  const code = (at: number): string => `\\u${at.toString(16).padStart(4, '0')}`;
  const runs = [...all.matchAll(new RegExp(`${property}+`, 'gu'))];
  return runs.map(({ 0: run, index }) => `${code(index)}-${code(index + run.length - 1)}`).join('');
}

function translateClass(token: string, foldCase: (part: string) => string): string {
  const [, base, subtracted] = /^(.+[^\\])-(\[[^[\]]*\])\]$/s.exec(token) ?? [];
  if (base && subtracted)
    return `(?:(?!${translateClass(subtracted, foldCase)})${translateClass(`${base}]`, foldCase)})`;
  const named = token.replace(/^(\[\^?)\]/, '$1\\]').replace(/\[:\w+:\]/g, (name) => POSIX_CLASSES[name] ?? name);
  return foldCase(
    named.replace(/\\[pP]\{\w*\}|\\./gs, (part) => (part.length > 2 ? unicodeCategoryRanges(part) : part)),
  );
}

function applyInlineOptions(options: string, token: string): string {
  const [on = '', off = ''] = token.slice(2, -1).split('-');
  return [...options, ...on].filter((option) => !off.includes(option)).join('');
}

function translateToken(token: string, options: string): string {
  const foldCase = (part: string): string => (options.includes('i') ? toCaseInsensitive(part) : part);
  const name = /^(?:\(\?(?:P?<|')|\\k[<']|\(\?P=)([\w-]+)[>')]$/.exec(token)?.[1];
  if (name?.includes('-') || ['(?(', '(?>', '\\G'].includes(token) || /^[*+?{].*\+$/.test(token)) {
    throw new UnsupportedSettingError(`JavaScript's regular expressions have nothing like ${token}`);
  }
  if (name) return /^\\k|=/.test(token) ? `\\k<${name}>` : `(?<${name}>`;
  if (/^\\[pP]./.test(token)) return `[${unicodeCategoryRanges(token)}]`;
  if (/^\[./s.test(token)) return translateClass(token, foldCase);
  if (token === '(' && options.includes('n')) return '(?:';
  if (token === '.' && options.includes('s')) return '[^]';
  if (token === '^' && options.includes('m')) return '(?<![^\\n])';
  if (token === '$' && options.includes('m')) return '(?![^\\n])';
  return ESCAPES[token] ?? foldCase(token);
}

/**
 * Translates a .NET or PCRE expression to a JavaScript source that needs no flags. `ignoresCase` means that it will run
 * with the `i` flag anyway, so `(?i)` need not be expanded.
 */
export function translateRegex(source: string, ignoresCase = false): string {
  const optionStack: string[] = [];
  let options = '';
  let isComment = false;
  const parts = tokenizeRegex(source).map((token) => {
    isComment = options.includes('x') && (token === '#' || (isComment && token !== '\n'));
    if (isComment || token.startsWith('(?#') || (options.includes('x') && /^\s$/.test(token))) return '';
    const isOpening = token.startsWith('(') && !token.endsWith(')');
    if (isOpening) optionStack.push(options);
    if (token === ')') options = optionStack.pop() ?? options;
    if (!/^\(\?[imnsx-]*[:)]$/.test(token))
      return translateToken(token, ignoresCase ? options.replaceAll('i', '') : options);
    if (ignoresCase && /-.*i/.test(token))
      throw new UnsupportedSettingError(`Wax always ignores letter case here, which contradicts ${token}`);
    options = applyInlineOptions(options, token);
    return isOpening ? '(?:' : '';
  });
  const translated = parts.join('');
  const problem = regexProblem(translated)?.replace(/^.*: /s, '');
  if (problem?.startsWith('Duplicate'))
    throw new UnsupportedSettingError('JavaScript does not let two groups have one name');
  if (problem) throw new InvalidSettingError(`is not a regular expression: ${problem.toLowerCase()} in ${source}`);
  return translated;
}

/** .NET numbers named groups after all the others, whereas JavaScript numbers all groups in order. */
export function translateReplacement(replacement: string, translatedPattern: string): string {
  const groups = tokenizeRegex(translatedPattern).filter(isCapturingGroup);
  const numbered = groups.map((token, index) => ({ isNamed: token !== '(', number: index + 1 }));
  const inOrder = numbered.toSorted((a, b) => Number(a.isNamed) - Number(b.isNamed));
  return replacement.replace(/\$\$|\$(\d+)|\$\{(\d+)\}/g, (all, bare?: string, braced?: string) => {
    if (all === '$$') return all;
    const dotNetNumber = Number(bare ?? braced);
    if (dotNetNumber === 0) return '$&';
    const number = inOrder[dotNetNumber - 1]?.number;
    return number ? `$${String(number).padStart(braced ? 2 : 1, '0')}` : all;
  });
}
