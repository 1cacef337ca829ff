import type { Filter } from '../../api/filter.ts';
import type { Script } from '../../resources/assets.ts';
import { applied, skipped } from '../../resources/outcome.ts';
import { inlineCode, whyScriptStaysExternal } from './script-element.ts';

export function isSmall({ text, filterConfig }: Script): boolean {
  return Buffer.byteLength(text) <= filterConfig.options.jsInlineMaxBytes;
}

export const inlineJavascript: Filter = {
  name: 'inline_javascript',
  summary: 'Puts small blocking scripts into the page.',
  risk: 'They are sent again with every page, and another script can no longer find them by their URL.',
  levels: ['core'],
  changesElements: true,
  example: { before: '<script src="small.js"></script>', after: '<script>greet()</script>' },

  scriptTag(script, page) {
    const { element, asset } = script;
    if (!isSmall(asset)) return skipped('it is larger than jsInlineMaxBytes');
    // The members of a bundle keep their URL in stack traces, but inline code has the page's URL.
    if (/\.stack\b/.test(asset.text)) return skipped('it may depend on its own URL');
    const obstacle =
      whyScriptStaysExternal(element) ?? asset.whyUrlMatters ?? page.whyNotInline('script', asset.text, element);
    if (obstacle) return skipped(obstacle);

    inlineCode(script, asset.text);
    return applied('put into the page');
  },
};
