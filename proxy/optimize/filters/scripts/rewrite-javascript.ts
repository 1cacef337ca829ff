import type { Filter, ScriptSummary } from '../../api/index.ts';
import { isClassicScript, skipped } from '../../api/index.ts';
import { keepIfSmaller, whyInlineTextStays } from '../minifying.ts';

const MINIFIED_LINE_LENGTH = 250;
export async function whyNotMinify(
  text: string,
  summarize: () => Promise<ScriptSummary | undefined>,
): Promise<string | undefined> {
  if (text.length / text.split('\n').length > MINIFIED_LINE_LENGTH) return 'it is minified already';
  return (await summarize())?.readsOwnText === false ? undefined : 'it reads its own comments';
}

export const rewriteJavascriptExternal: Filter = {
  name: 'rewrite_javascript_external',
  summary: 'Drops whitespace and comments from script files. Every name stays.',
  risk: 'Line numbers in stack traces change, and so does the text of functions.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  example: {
    before: 'function total(price) {\n  return price * 2; // with tax\n}',
    after: 'function total(price){return price*2}',
  },

  async scriptText(draft) {
    const obstacle = await whyNotMinify(draft.content, draft.summarize);
    return obstacle ? skipped(obstacle) : keepIfSmaller(draft, await draft.codecs.minifyJs(draft.content));
  },
};

export const rewriteJavascriptInline: Filter = {
  name: 'rewrite_javascript_inline',
  summary: 'Drops whitespace and comments from scripts in the page.',
  risk: "A script that reads another script's text sees a change.",
  levels: ['core', 'bandwidth'],
  exposes: ['scriptText'],
  example: { before: '<script> greet( "you" ); </script>', after: '<script>greet("you");</script>' },

  tags: ['script'],
  async element(script, page) {
    if (!isClassicScript(script) || script.has('src') || !script.text.trim()) return;
    const obstacle =
      whyInlineTextStays(script, page) ?? (await whyNotMinify(script.text, async () => page.summaryOf(script)));
    if (obstacle) return skipped(obstacle);

    const draft = { content: script.text };
    const outcome = keepIfSmaller(
      draft,
      await page.wait(page.resources.codecsFor({ isPrivate: true }).minifyJs(draft.content)),
    );
    const reason = page.whyNotInline('script', draft.content, script);
    if (reason) return skipped(reason);
    if (outcome?.outcome === 'done') script.text = draft.content;
    return outcome;
  },
};
