// Finds the URLs and imports in a stylesheet, and anything that makes it unsafe to move, inline or combine.
// It uses a tokenizer, because lightningcss reports no positions and misses URLs in `image-set("…")`.
import { type CSSToken, TokenType } from '@csstools/css-tokenizer';
import { transform } from 'lightningcss';
import {
  CLOSING_TOKEN_OF,
  CLOSING_TOKENS,
  type CssUrlRange,
  isTokenNamed,
  readUrlAt,
  significantTokensOf,
  tokenEndOf,
  tokenizeCss,
  tokenStartOf,
  tokenTypeOf,
  tokenValueOf,
} from './tokens.ts';

export interface CssUrlSpan extends CssUrlRange {
  readonly inFontFace: boolean;
}

/** The text of each condition. An anonymous layer is the empty string. */
export interface ImportConditions {
  readonly layer?: string;
  readonly supports?: string;
  readonly media?: string;
}

/** Spans the whole `@import` statement. */
export interface ImportSpan extends CssUrlRange {
  readonly conditions: ImportConditions;
}

export interface CssScan {
  readonly urls: CssUrlSpan[];
  readonly imports: ImportSpan[];
  /** A syntax error whose effect would change if other CSS were placed around the stylesheet. */
  flaw?: string;
  hasNamespace: boolean;
  /**
   * The stylesheet may use a relative URL through a custom property, so it cannot move to another folder: such a URL is
   * resolved where it is used.
   */
  boundToFolder: boolean;
}

const INVALID_TOKENS = new Set([TokenType.BadString, TokenType.BadURL, TokenType.CDO, TokenType.CDC]);
const TAKES_ONLY_IMAGES = /-image(?:-source)?$/;
const MAY_TAKE_IMAGES = /^(?:background|(?:-webkit-)?mask|content|cursor|list-style)$/;
const IMAGE_LIKE_NAME = /img|image|url|src|icon|logo|photo|pic|mask/i;

function indexOfCloser(tokens: readonly CSSToken[], opener: number): number {
  let depth = 0;
  for (let index = opener; index < tokens.length; index++) {
    const type = tokenTypeOf(tokens[index]) as TokenType;
    depth += Number(CLOSING_TOKEN_OF.has(type)) - Number(CLOSING_TOKENS.has(type));
    if (depth === 0) return index;
  }
  return tokens.length - 1;
}

function isValidStatement(statement: string): boolean {
  try {
    transform({ filename: 'import.css', code: Buffer.from(statement) });
    return true;
  } catch {
    return false;
  }
}

/** `tokens` run from `@import` to its semicolon. */
function readImport(text: string, tokens: readonly CSSToken[]): ImportSpan | undefined {
  const [start, end] = [tokenStartOf(tokens[0]), tokenEndOf(tokens.at(-1))];
  const target = readUrlAt(tokens, 1, true);
  if (!target || !isValidStatement(text.slice(start, end))) return undefined;

  let index = target.next;
  const argumentOf = (name: RegExp): string | undefined => {
    if (!isTokenNamed(tokens[index], TokenType.Function, name)) return undefined;
    const opener = tokens[index];
    index = indexOfCloser(tokens, index) + 1;
    return text.slice(tokenEndOf(opener), tokenStartOf(tokens[index - 1]));
  };
  const anonymous = isTokenNamed(tokens[index], TokenType.Ident, /^layer$/i);
  if (anonymous) index++;
  const layer = anonymous ? '' : argumentOf(/^layer$/i);
  const supports = argumentOf(/^supports$/i);
  const media = text.slice(tokenStartOf(tokens[index]), end - 1).trim() || undefined;
  return { start, end, url: target.url, conditions: { layer, supports, media } };
}

/** Splits a stylesheet into its top-level rules, and records anything unbalanced or unterminated in `scan.flaw`. */
function splitTopLevelRules(tokens: readonly CSSToken[], scan: CssScan): CSSToken[][] {
  const rules: CSSToken[][] = [];
  const expected: TokenType[] = [];
  let rule: CSSToken[] = [];
  for (const token of tokens) {
    const [type] = token;
    const closer = CLOSING_TOKEN_OF.get(type);
    rule.push(token);
    if (closer) expected.push(closer);
    else if (CLOSING_TOKENS.has(type) && expected.at(-1) === type) expected.pop();
    else if (CLOSING_TOKENS.has(type) || INVALID_TOKENS.has(type))
      scan.flaw ??= `it has a stray ${token[1].slice(0, 20)}`;

    const endsStatement = type === TokenType.Semicolon && tokenTypeOf(rule[0]) === TokenType.AtKeyword;
    if (expected.length === 0 && (type === TokenType.CloseCurly || endsStatement)) {
      rules.push(rule);
      rule = [];
    }
  }
  if (rule.length > 0) scan.flaw ??= 'it ends in the middle of a rule';
  return [...rules, rule];
}

function collectUrls(rule: readonly CSSToken[], scan: CssScan): void {
  const open: CSSToken[] = [];
  let fontFaceDepth = Number.POSITIVE_INFINITY;
  let property = '';
  let propertyDepth = 0;

  for (const [index, token] of rule.entries()) {
    const [type] = token;
    const isCustom = property.startsWith('--');
    const found = readUrlAt(rule, index, isTokenNamed(open.at(-1), TokenType.Function, /^(?:-webkit-)?image-set$/i));
    if (found && isCustom) scan.boundToFolder ||= !/^(?:[a-z][a-z\d+.-]*:|[/#])/i.test(found.url);
    else if (found) scan.urls.push({ ...found, inFontFace: open.length > fontFaceDepth });

    if (isTokenNamed(token, TokenType.Function, /^var$/i) && open.length === propertyDepth) {
      const mayBeImage = MAY_TAKE_IMAGES.test(property) && IMAGE_LIKE_NAME.test(tokenValueOf(rule[index + 1]));
      scan.boundToFolder ||= mayBeImage || (!isCustom && TAKES_ONLY_IMAGES.test(property));
    }
    if (isTokenNamed(token, TokenType.AtKeyword, /^font-face$/i)) fontFaceDepth = open.length;
    if (!property && type === TokenType.Ident && tokenTypeOf(rule[index + 1]) === TokenType.Colon) {
      property = tokenValueOf(token).toLowerCase();
      propertyDepth = open.length;
    }

    const endsValue = type === TokenType.Semicolon || type === TokenType.CloseCurly;
    if (open.length <= propertyDepth && (endsValue || (type === TokenType.OpenCurly && !isCustom))) property = '';
    if (CLOSING_TOKEN_OF.has(type)) open.push(token);
    else if (CLOSING_TOKENS.has(type)) open.pop();
    if (type === TokenType.CloseCurly && open.length <= fontFaceDepth) fontFaceDepth = Number.POSITIVE_INFINITY;
  }
}

export function scanCss(text: string): CssScan {
  const scan: CssScan = { urls: [], imports: [], hasNamespace: false, boundToFolder: false };
  const all = tokenizeCss(text);
  const last = all.at(-2);
  if (tokenTypeOf(last) === TokenType.Comment && !/^\/\*[\s\S]*\*\/$/.test(last?.[1] ?? ''))
    scan.flaw = 'it ends in a comment';
  const tokens = significantTokensOf(all);

  let importsAllowed = true;
  for (const rule of splitTopLevelRules(tokens, scan)) {
    const isAt = (name: RegExp): boolean => isTokenNamed(rule[0], TokenType.AtKeyword, name);
    const isStatement = tokenTypeOf(rule.at(-1)) === TokenType.Semicolon;
    if (isAt(/^import$/i)) {
      const found = importsAllowed && isStatement ? readImport(text, rule) : undefined;
      if (found) scan.imports.push(found);
      else scan.flaw ??= 'it has an @import that is invalid or follows a rule';
    } else if (isAt(/^namespace$/i)) {
      scan.hasNamespace = true;
      importsAllowed = false;
    } else {
      importsAllowed &&= isStatement && (isAt(/^charset$/i) || (isAt(/^layer$/i) && scan.imports.length === 0));
      collectUrls(rule, scan);
    }
  }
  return scan;
}
