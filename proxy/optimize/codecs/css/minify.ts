// Minifies CSS with esbuild, and verifies that only whitespace and comments changed.
import { type CSSToken, TokenType } from '@csstools/css-tokenizer';
import { transform } from 'esbuild';
import { scanCss } from './scan.ts';
import {
  CLOSING_TOKEN_OF,
  CLOSING_TOKENS,
  isTokenNamed,
  readUrlAt,
  significantTokensOf,
  tokenEndOf,
  tokenizeCss,
  tokenStartOf,
  tokenTypeOf,
  tokenValueOf,
} from './tokens.ts';

const PLACEHOLDER = /\s*wax-kept-value-(\d+)/g;
const BEFORE_DECLARATION = [TokenType.OpenCurly, TokenType.CloseCurly, TokenType.Semicolon];
/** Token types that a minifier may convert into each other, by adding or removing quotes. */
const QUOTABLE_TYPES = [TokenType.String, TokenType.Ident];

function endOfValue(tokens: readonly CSSToken[], start: number): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    const type = tokenTypeOf(tokens[index]) as TokenType;
    if (depth === 0 && (type === TokenType.Semicolon || CLOSING_TOKENS.has(type))) return index;
    depth += Number(CLOSING_TOKEN_OF.has(type)) - Number(CLOSING_TOKENS.has(type));
  }
  return tokens.length;
}

/**
 * Replaces the values of custom properties with placeholders. Scripts read them verbatim, quotes included, so the
 * minifier must not change them.
 */
function replaceCustomValues(
  text: string,
  tokens: readonly CSSToken[],
): { withPlaceholders: string; values: string[] } {
  const values: string[] = [];
  let withPlaceholders = '';
  let copiedUpTo = 0;
  for (const [index, token] of tokens.entries()) {
    const isCustom = isTokenNamed(token, TokenType.Ident, /^--/) && tokenTypeOf(tokens[index + 1]) === TokenType.Colon;
    if (
      !isCustom ||
      tokenStartOf(token) < copiedUpTo ||
      !BEFORE_DECLARATION.includes(tokenTypeOf(tokens[index - 1]) as TokenType)
    )
      continue;
    const value = tokens.slice(index + 2, endOfValue(tokens, index + 2));
    if (value.length === 0) continue;
    withPlaceholders += `${text.slice(copiedUpTo, tokenStartOf(value[0]))}wax-kept-value-${values.length}`;
    copiedUpTo = tokenEndOf(value.at(-1));
    values.push(text.slice(tokenStartOf(value[0]), copiedUpTo));
  }
  return { withPlaceholders: withPlaceholders + text.slice(copiedUpTo), values };
}

/** A normalized form of the tokens, which is equal for stylesheets that differ only in notation. */
function normalizeTokens(tokens: readonly CSSToken[]): string {
  const parts: string[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as CSSToken;
    const [type, raw, , , details] = token;
    const found = readUrlAt(tokens, index, false);
    if (found) {
      parts.push(found.url);
      index = found.next - 1;
    } else if (isTokenNamed(token, TokenType.AtKeyword, /^charset$/i)) {
      index++;
    } else if (isTokenNamed(token, TokenType.Function, /^nth-/i)) {
      // `2n + 1` and `2n+1` tokenize differently but mean the same.
      const formula = tokens.slice(index, endOfValue(tokens, index + 1));
      parts.push(formula.map(([, text]) => text).join(''));
      index += formula.length - 1;
    } else if (QUOTABLE_TYPES.includes(type)) {
      parts.push(tokenValueOf(token));
    } else if (type !== TokenType.Semicolon) {
      parts.push(details ? type + JSON.stringify(details) : raw);
    }
  }
  return parts.join('\n').toLowerCase();
}

/**
 * Removes only whitespace and comments: minifiers that rewrite values or merge rules have been seen to change pages.
 */
export async function minifyCss(text: string): Promise<string> {
  const { flaw } = scanCss(text);
  if (flaw) throw new Error(flaw);
  const tokens = significantTokensOf(tokenizeCss(text));
  const { withPlaceholders, values } = replaceCustomValues(text, tokens);
  const { code } = await transform(withPlaceholders, {
    loader: 'css',
    minifyWhitespace: true,
    legalComments: 'none',
    charset: 'ascii',
    logLevel: 'silent',
  });
  const minified = code.trimEnd().replace(PLACEHOLDER, (_, index) => values[Number(index)] ?? '');
  // esbuild joins two values that only a comment separated, and repairs some rules that a browser would drop.
  const isSame = normalizeTokens(significantTokensOf(tokenizeCss(minified))) === normalizeTokens(tokens);
  if (!isSame) throw new Error('minifying would change more than its whitespace and comments');
  return minified;
}

/** Minifies the value of a `style` attribute. Returns it unchanged if it cannot be minified. */
export async function minifyDeclarations(value: string): Promise<string> {
  const rule = await minifyCss(`*{${value}}`).catch(() => '');
  return /^\*\{([^{}]*)\}$/.exec(rule)?.[1] ?? value;
}
