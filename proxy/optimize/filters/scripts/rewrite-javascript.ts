import type { Filter } from '../../api/filter.ts';
import { isClassicScript } from '../../html/references.ts';
import { skipped } from '../../resources/outcome.ts';
import { keepIfSmaller, versionIfChanged, whyInlineTextStays } from '../minifying.ts';

const MINIFIED_LINE_LENGTH = 250;
/** Before template literals, a long string was kept in a function's comment and read back with `toString`. */
const READS_ITS_COMMENTS = /\*\/\s*\}\s*\)?\s*\.toString\s*\(|\(\s*function\s*\(\)\s*\{ ?\/\*!?(?:@preserve)?\r?\n/;
const READS_ITS_ELEMENT = /\bcurrentScript\s*\.\s*(?:text|inner|outer|firstChild)/;

export function whyNotMinify(text: string): string | undefined {
  const lines = text.split('\n').length;
  if (text.length / lines > MINIFIED_LINE_LENGTH) return 'it is minified already';
  return READS_ITS_COMMENTS.test(text) || READS_ITS_ELEMENT.test(text) ? 'it reads its own comments' : undefined;
}

export const rewriteJavascriptExternal: Filter = {
  name: 'rewrite_javascript_external',
  summary: 'Drops whitespace and comments from script files. Every name stays.',
  risk: 'Line numbers in stack traces change, and so does the text of functions.',
  levels: ['core', 'bandwidth'],
  example: {
    before: 'function total(price) {\n  return price * 2; // with tax\n}',
    after: 'function total(price){return price*2}',
  },

  async scriptText(draft) {
    const obstacle = whyNotMinify(draft.content);
    return obstacle ? skipped(obstacle) : keepIfSmaller(draft, await draft.codecs.minifyJs(draft.content));
  },

  scriptTag: versionIfChanged,
};

export const rewriteJavascriptInline: Filter = {
  name: 'rewrite_javascript_inline',
  summary: 'Drops whitespace and comments from scripts in the page.',
  risk: "A script that reads another script's text sees a change.",
  levels: ['core', 'bandwidth'],
  example: { before: '<script> greet( "you" ); </script>', after: '<script>greet("you");</script>' },

  tags: ['script'],
  async element(script, page) {
    if (!isClassicScript(script) || script.has('src') || !script.text.trim()) return;
    const obstacle = whyInlineTextStays(script, page) ?? whyNotMinify(script.text);
    if (obstacle) return skipped(obstacle);

    const draft = { content: script.text };
    const outcome = keepIfSmaller(draft, await page.minifyScript(draft.content));
    const reason = page.whyNotInline('script', draft.content, script);
    if (reason) return skipped(reason);
    if (outcome?.outcome === 'done') script.text = draft.content;
    return outcome;
  },
};
