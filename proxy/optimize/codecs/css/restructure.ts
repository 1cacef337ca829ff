// Minifies CSS structurally with lightningcss, which merges rules and rewrites values.
import { Features, transform } from 'lightningcss';
import { errorMessageOf } from '../../../base/problem.ts';

/**
 * Syntax to avoid in the output. Without `targets`, lightningcss writes the newest syntax; with them, it would add
 * prefixes and transpile syntax that already works.
 */
const NOT_IN_OLDER_BROWSERS = Features.MediaRangeSyntax | Features.MediaIntervalSyntax | Features.HexAlphaColors;

export function restructureCss(code: Buffer): Buffer {
  try {
    return Buffer.from(transform({ filename: 'sheet.css', code, minify: true, include: NOT_IN_OLDER_BROWSERS }).code);
  } catch (error) {
    throw new Error(`lightningcss cannot read it: ${errorMessageOf(error)}`);
  }
}
