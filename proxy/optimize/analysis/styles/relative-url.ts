// A relative URL in a custom property resolves against the stylesheet that uses the property, so no sheet may move.
import { isTokenFunction, isTokenString, isTokenURL, tokenize } from '@csstools/css-tokenizer';
import type { CodeFinding } from '../exposures.ts';

export const RELATIVE_URL_IN_PROPERTY: CodeFinding = {
  exposures: ['styleElement'],
  reason: 'puts a relative URL in a custom property, which resolves from the folder of the stylesheet that uses it',
};

export function hasRelativeUrl(css: string): boolean {
  const tokens = tokenize({ css });
  return tokens.some((token, index) => {
    const previous = tokens[index - 1];
    const isQuotedUrl = isTokenString(token) && isTokenFunction(previous) && previous[4].value.toLowerCase() === 'url';
    if (!isTokenURL(token) && !isQuotedUrl) return false;
    return !URL.canParse(token[4].value) && !/^[/#]|^$/.test(token[4].value);
  });
}
