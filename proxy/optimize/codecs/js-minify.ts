// Minifies JavaScript with swc, and generates source maps for the result.
import { minifySync, type Output } from '@swc/core';
import { isAsciiText } from '../resources/encodings.ts';

export interface JsMinifyOptions {
  /**
   * Shortens non-global names. This is optional because frameworks read the names of functions, classes and parameters.
   */
  readonly mangle?: boolean;
}

function minify(text: string, { mangle = false }: JsMinifyOptions, sourceMap: boolean): Output {
  // ASCII input stays ASCII, which is safe in any page encoding. Other input is not escaped, because swc turns /\€/
  // into /\\u20ac/.
  const format = { asciiOnly: isAsciiText(text), comments: false } as const;
  const options = { compress: false, mangle: mangle && { toplevel: false }, format, sourceMap };
  for (const module of [false, true]) {
    try {
      return minifySync(text, { ...options, module });
    } catch {
      // Text that does not parse as a classic script may still parse as a module.
    }
  }
  throw new Error('it does not parse');
}

/** Removes whitespace and comments. */
export function minifyJs(text: string, options: JsMinifyOptions = {}): string {
  return minify(text, options, false).code;
}

/** Returns the source map from the output of `minifyJs` to `text`. The map embeds `text` under the URL `source`. */
export function buildJsSourceMap(text: string, source: string, options: JsMinifyOptions): string {
  const map: object = JSON.parse(minify(text, options, true).map ?? '');
  return JSON.stringify({ ...map, sources: [source], sourcesContent: [text] });
}
