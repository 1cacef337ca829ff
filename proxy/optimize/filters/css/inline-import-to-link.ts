import type { Element, Filter, FilterOutcome, FlushWindow, PageContext } from '../../api/index.ts';
import { applied, runStep, skipped } from '../../api/index.ts';
import { whyInlineTextStays } from '../minifying.ts';
import { linksFor, whyNoLinks } from './import-links.ts';
import { isStyleBlock } from './style-element.ts';

/** Whitespace and comments. */
const BLANK = /^(?:\s|\/\*(?:[^*]|\*(?!\/))*\*\/)*$/;

async function convert(style: Element, flushWindow: FlushWindow, page: PageContext): Promise<FilterOutcome> {
  if (!isStyleBlock(style) || !/@import/i.test(style.text)) return;
  const { text } = style;
  const { imports, flaw } = await page.wait(page.resources.codecsFor({ isPrivate: true }).scanCss(text));
  if (imports.length === 0) return;
  const isLeading = imports.every(({ start }, index) => BLANK.test(text.slice(imports[index - 1]?.end ?? 0, start)));
  if (!isLeading) return skipped('a rule stands before its imports');
  const obstacle = flaw ?? whyInlineTextStays(style, page) ?? whyNoLinks(imports, style);
  if (obstacle) return skipped(obstacle);

  const rest = text.slice(imports.at(-1)?.end);
  flushWindow.insert(linksFor(imports, style), style);
  if (BLANK.test(rest)) style.replaceWith('');
  else style.text = rest;
  return applied('its imports became links');
}

export const inlineImportToLink: Filter = {
  name: 'inline_import_to_link',
  summary: 'Turns the @import rules of a style block into links, which the other filters can join and version.',
  risk: 'A script that walks the rules of the block no longer finds the imports.',
  levels: ['core'],
  exposes: ['styleElement', 'styleText'],
  example: {
    before: '<style>@import url(a.css) screen;</style>',
    after: '<link rel="stylesheet" href="a.css" media="screen">',
  },

  async beforeLoad(flushWindow, page) {
    for (const style of flushWindow.elements('style')) {
      const notes = await runStep(inlineImportToLink.name, () => convert(style, flushWindow, page));
      for (const note of notes) page.note(page.url, 'page', note);
    }
    return undefined;
  },
};
