// Inlines the rules for the top of the page, so that the stylesheets no longer block the first paint. Below the fold, a
// second link to each sheet makes the parser wait for it, so that nothing renders and no script runs without its
// styles. A script after each such link then restores the original link in the head and removes the second one, which
// would otherwise override every style in the head while the next sheet loads.

import type { Element, Filter, FlushWindow, PageContext } from '../../api/index.ts';
import {
  applied,
  optsOut,
  reasonOf,
  resolveReference,
  Skip,
  serializeTag,
  skipped,
  VERSION_PARAMETER,
} from '../../api/index.ts';
import { inlineScriptTag } from '../inline-script.ts';
import { findPausePoint, selectorNamesBefore } from './above-the-fold.ts';
import { DEFERRED_SHEET_ATTRIBUTE, PLACEHOLDER_ATTRIBUTE } from './attributes.ts';
import { isSheetOfTextFonts, withSwap } from './font-services.ts';
import { isBlockingStylesheet } from './render-blocking.ts';

const NAME = 'prioritize_critical_css';
const APPLY_SCRIPT = 'filters/loading/browser/apply-stylesheet';

function isForFonts(link: Element): boolean {
  const url = resolveReference(link.current('href') ?? '', link.scope.base);
  return isSheetOfTextFonts(url) && !optsOut(link) && !link.has('integrity');
}

async function criticalRules(link: Element, names: readonly string[], page: PageContext): Promise<string> {
  if (!link.hasOnly('rel', 'href', 'type', 'media', 'nonce', 'crossorigin'))
    throw new Skip('its link has attributes by which a script may find it');
  if (isForFonts(link)) return '';

  const sheet = page.sheetOf(link);
  const { base } = link.scope;
  if (!sheet?.filterConfig.filters.includes(NAME)) throw new Skip('a rule keeps this filter from it');
  if (!sheet.css.imports.every((rule) => isSheetOfTextFonts(resolveReference(rule.written, rule.base))))
    throw new Skip('it imports other stylesheets');
  const obstacle = sheet.css.whyNotCombinableAt(sheet.url);
  if (obstacle) throw new Skip(obstacle);

  const job = page.resources.codecsFor({ isPrivate: true }).run('criticalCss', sheet.css.textAt(base), names);
  const text = (await page.wait(job)).body.toString();
  const isMapped = resolveReference(link.current('href') ?? '', base)?.origin !== sheet.url.origin;
  if (isMapped && text.includes(VERSION_PARAMETER))
    throw new Skip('it has moved to another host, so the files in its critical rules would be fetched from both');
  const reason = page.whyNotInline('style', text, link);
  if (reason) throw new Skip(reason);
  return text;
}

function secondLink(link: Element, more: Record<string, string> = {}): string {
  const copied = ['media', 'nonce', 'crossorigin'].map((name) => [name, link.attribute(name)]);
  return serializeTag('link', {
    rel: 'stylesheet',
    href: link.current('href'),
    ...Object.fromEntries(copied),
    ...more,
  });
}

function deferStylesheet(link: Element, number: string, rules: string, pause: Element): void {
  const media = link.attribute('media');
  if (isForFonts(link)) link.set('href', withSwap(link.current('href') ?? ''));
  if (rules)
    link.insertBefore(
      serializeTag('style', { [PLACEHOLDER_ATTRIBUTE]: number, media, nonce: link.attribute('nonce') }, rules),
    );
  link.insertAfter(serializeTag('noscript', { [PLACEHOLDER_ATTRIBUTE]: number }, secondLink(link)));
  link.set('media', 'not all');
  link.set(DEFERRED_SHEET_ATTRIBUTE, number);
  pause.insertBefore(
    secondLink(link, { [PLACEHOLDER_ATTRIBUTE]: number, media: `${media || 'all'} and (scripting:enabled)` }),
  );
  pause.insertBefore(inlineScriptTag(pause, APPLY_SCRIPT, { 'data-held': number, 'data-media': media }) ?? '');
}

async function prioritize(flushWindow: FlushWindow, links: readonly Element[], page: PageContext): Promise<number> {
  const pause = findPausePoint(flushWindow, links[0] as Element, page);
  if (!inlineScriptTag(pause, APPLY_SCRIPT)) throw new Skip("the page's policy forbids a new inline script");
  if (pause.scope.base !== links[0]?.scope.base) throw new Skip("the page's base URL changes after its stylesheets");

  const names = selectorNamesBefore(pause, flushWindow, page);
  const styles = await Promise.allSettled(links.map((link) => criticalRules(link, names, page)));
  let remainingBytes = page.options.criticalCssMaxBytes;
  let count = 0;
  for (const [index, link] of links.entries()) {
    const style = styles[index] as PromiseSettledResult<string>;
    const notes = link.references[0]?.notes;
    if (style.status === 'rejected' || style.value.length > remainingBytes) {
      const detail =
        style.status === 'rejected' ? reasonOf(style.reason) : 'its critical rules exceed criticalCssMaxBytes';
      notes?.push({ filter: NAME, outcome: 'left', detail });
      continue;
    }
    deferStylesheet(link, String(index), style.value, pause);
    notes?.push({
      filter: NAME,
      outcome: 'done',
      detail: `the first paint does not wait for it, and takes ${style.value.length} bytes of it from the page`,
    });
    remainingBytes -= style.value.length;
    count++;
  }
  return count;
}

export const prioritizeCriticalCss: Filter = {
  name: NAME,
  summary:
    'Puts the rules for the first screen into the page, and waits for the stylesheets only below it or at the first script.',
  risk:
    'The rules are sent with every view. For a moment, text shows in a fallback font if its own is from Google Fonts or ' +
    'declared by another stylesheet than the one that uses it, and a class that a script in the head computes may show unstyled.',
  levels: ['max', 'testing'],
  exposes: ['markup', 'styleElement'],
  buffering: 'readAhead',
  needsScript: true,
  loads: ['layout', 'style', 'script', 'image'],
  example: {
    before: '<link rel="stylesheet" href="a.css"><h1>Top</h1><footer>End</footer>',
    after:
      '<style …>h1{color:teal}</style><link … rel="stylesheet" href="a.css">…<h1>Top</h1><link rel="stylesheet" href="a.css" …><script …>…</script><footer>End</footer>',
  },

  async finish(flushWindow, page) {
    const links = flushWindow
      .elements('link')
      .filter((link) => link.place.section === 'head' && isBlockingStylesheet(link))
      .filter((link) => page.sheetOf(link) || isForFonts(link));
    if (links.length === 0) return;
    const count = await prioritize(flushWindow, links, page);
    return count > 0
      ? applied(`the first paint does not wait for ${count} of its stylesheets`)
      : skipped('no stylesheet could be held back');
  },
};
