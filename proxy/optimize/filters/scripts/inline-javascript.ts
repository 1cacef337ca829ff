import type { ElementReference, Filter, PageContext, Script } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';
import { inlineCode, whyScriptStaysExternal, whyUrlMatters } from './script-element.ts';

export function isSmall({ text, filterConfig }: Script): boolean {
  return Buffer.byteLength(text) <= filterConfig.options.jsInlineMaxBytes;
}

export const inlineJavascript: Filter = {
  name: 'inline_javascript',
  summary: 'Puts small blocking scripts into the page.',
  risk: 'They are sent again with every page, and another script can no longer find them by their URL.',
  levels: ['core'],
  exposes: ['scriptElement', 'scriptUrl'],
  example: { before: '<script src="small.js"></script>', after: '<script>greet()</script>' },

  loads: ['script'],
  reference(script: ElementReference<Script>, page: PageContext) {
    const { element, asset } = script;
    if (!isSmall(asset)) return skipped('it is larger than jsInlineMaxBytes');
    // The members of a bundle keep their URL in stack traces, but inline code has the page's URL.
    if (asset.summary?.readsStack) return skipped('it may depend on its own URL');
    const obstacle =
      whyScriptStaysExternal(element) ??
      whyUrlMatters(asset.summary) ??
      page.whyNotInline('script', asset.text, element);
    if (obstacle) return skipped(obstacle);

    inlineCode(script, asset.text);
    return applied('put into the page');
  },
};
