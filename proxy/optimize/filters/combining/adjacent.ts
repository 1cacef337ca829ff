import type { ElementReference, FlushWindow, Token } from '../../api/index.ts';
import { Element, TextSpan } from '../../api/index.ts';

/**
 * Splits references into runs whose elements are separated only by whitespace, comments and tokens that `isIgnored`.
 */
export function adjacentRuns<File extends ElementReference>(
  files: readonly File[],
  { tokens }: FlushWindow,
  isIgnored: (token: Token) => boolean = () => false,
): File[][] {
  const waiting = new Map<Token, File>(files.map((file) => [file.element, file]));
  const runs: File[][] = [];
  let isInRun = false;
  for (const token of tokens) {
    if (waiting.size === 0) break;
    const file = token instanceof Element && !token.isRemoved ? waiting.get(token) : undefined;
    if (file) {
      if (isInRun) runs.at(-1)?.push(file);
      else runs.push([file]);
      isInRun = true;
      waiting.delete(token);
    } else if (isInRun) {
      isInRun = token.isRemoved || (token instanceof TextSpan && token.isBlank) || isIgnored(token);
    }
  }
  return runs;
}
