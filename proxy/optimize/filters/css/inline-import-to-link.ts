import type { Filter, PageContext } from '../../api/filter.ts';
import type { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { referencesIn } from '../../html/references.ts';
import { applied, type FilterOutcome, runStep, skipped } from '../../resources/outcome.ts';
import { whyInlineTextStays } from '../minifying.ts';
import { linksFor, whyNoLinks } from './import-links.ts';
import { isStyleBlock } from './style-element.ts';

/** Whitespace and comments. */
const BLANK = /^(?:\s|\/\*(?:[^*]|\*(?!\/))*\*\/)*$/;

/** The page's scripts are loaded only after this filter, and one of them may count the stylesheets. */
async function readScripts(flushWindow: FlushWindow, page: PageContext): Promise<void> {
  const files = flushWindow.elements('script').flatMap((script) => referencesIn(script, page.filterConfig));
  await page.wait(Promise.allSettled(files.map(({ url }) => page.resources.original(url, 'script'))));
}

async function convert(style: Element, flushWindow: FlushWindow, page: PageContext): Promise<FilterOutcome> {
  if (!isStyleBlock(style) || !/@import/i.test(style.text)) return;
  const { text } = style;
  const { imports, flaw } = await page.wait(page.resources.codecsFor({ isPrivate: true }).scanCss(text));
  if (imports.length === 0) return;
  const isLeading = imports.every(({ start }, index) => BLANK.test(text.slice(imports[index - 1]?.end ?? 0, start)));
  if (!isLeading) return skipped('a rule stands before its imports');
  await readScripts(flushWindow, page);
  const obstacle =
    flaw ?? whyInlineTextStays(style, page) ?? page.lookups.whySheetsKeepPlaces() ?? whyNoLinks(imports, style);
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
  changesElements: true,
  example: {
    before: '<style>@import url(a.css) screen;</style>',
    after: '<link rel="stylesheet" href="a.css" media="screen">',
  },

  async restructure(flushWindow, page) {
    for (const style of flushWindow.elements('style')) {
      const notes = await runStep(inlineImportToLink.name, () => convert(style, flushWindow, page));
      for (const note of notes) page.note(page.url, 'page', note);
    }
    return undefined;
  },
};
