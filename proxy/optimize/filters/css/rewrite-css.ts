import type { Filter } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';
import { keepIfSmaller, whyInlineTextStays } from '../minifying.ts';
import { isStyleBlock } from './style-element.ts';

export const rewriteCss: Filter = {
  name: 'rewrite_css',
  summary: 'Drops whitespace and comments from stylesheets and style blocks.',
  risk: "A script that reads a stylesheet's text, or finds its link by the exact URL, sees a change.",
  levels: ['core', 'bandwidth'],
  exposes: ['styleText'],
  example: { before: 'h1 {\n  color: teal; /* brand */\n}', after: 'h1{color:teal}' },

  async cssText(draft) {
    return keepIfSmaller(draft, await draft.codecs.minifyCss(draft.content));
  },

  tags: ['style'],
  async element(style, page) {
    if (!isStyleBlock(style)) return;
    const obstacle = whyInlineTextStays(style, page);
    if (obstacle) return skipped(obstacle);

    const before = style.text;
    const after = await page.optimizeStyle(before, style);
    const reason = after === before ? 'minifying does not make it smaller' : page.whyNotInline('style', after, style);
    if (reason) return skipped(reason);
    style.text = after;
    return applied(`rewritten from ${Buffer.byteLength(before)} to ${Buffer.byteLength(after)} bytes`);
  },
};
