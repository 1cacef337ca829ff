// Accessors for the tokens of @csstools/css-tokenizer, which are tuples.
import { type CSSToken, TokenType, tokenize } from '@csstools/css-tokenizer';

export interface CssUrlRange {
  readonly start: number;
  readonly end: number;
  readonly url: string;
}

export const CLOSING_TOKEN_OF = new Map<TokenType, TokenType>([
  [TokenType.OpenCurly, TokenType.CloseCurly],
  [TokenType.OpenSquare, TokenType.CloseSquare],
  [TokenType.OpenParen, TokenType.CloseParen],
  [TokenType.Function, TokenType.CloseParen],
]);
export const CLOSING_TOKENS = new Set(CLOSING_TOKEN_OF.values());
const IGNORED = [TokenType.Whitespace, TokenType.Comment, TokenType.EOF];

export const tokenizeCss = (css: string): CSSToken[] => tokenize({ css });
export const significantTokensOf = (tokens: readonly CSSToken[]): CSSToken[] =>
  tokens.filter(([type]) => !IGNORED.includes(type));
export const tokenTypeOf = (token: CSSToken | undefined): TokenType | undefined => token?.[0];
export const tokenStartOf = (token: CSSToken | undefined): number => token?.[2] ?? 0;
export const tokenEndOf = (token: CSSToken | undefined): number => (token?.[3] ?? 0) + 1;
export const tokenValueOf = (token: CSSToken | undefined): string =>
  String((token?.[4] as { value?: string })?.value ?? '');

export function isTokenNamed(token: CSSToken | undefined, type: TokenType, name: RegExp): boolean {
  return tokenTypeOf(token) === type && name.test(tokenValueOf(token));
}

/** Reads the URL that starts at a token: `url(a)`, `url("a")` or, if `allowString` is set, `"a"`. */
export function readUrlAt(
  tokens: readonly CSSToken[],
  index: number,
  allowString: boolean,
): (CssUrlRange & { next: number }) | undefined {
  const [first, second, third] = [tokens[index], tokens[index + 1], tokens[index + 2]];
  if (tokenTypeOf(first) === TokenType.URL || (allowString && tokenTypeOf(first) === TokenType.String)) {
    return { start: tokenStartOf(first), end: tokenEndOf(first), url: tokenValueOf(first), next: index + 1 };
  }
  const quoted = tokenTypeOf(second) === TokenType.String && tokenTypeOf(third) === TokenType.CloseParen;
  if (!quoted || !isTokenNamed(first, TokenType.Function, /^url$/i)) return undefined;
  return { start: tokenStartOf(first), end: tokenEndOf(third), url: tokenValueOf(second), next: index + 3 };
}
