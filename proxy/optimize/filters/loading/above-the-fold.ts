// Finds how much of a page can be rendered with critical CSS alone, and which selectors that part can match.
import type { FlushWindow, PageContext } from '../../api/index.ts';
import { Element, isInBlockContainer, Skip, TextSpan } from '../../api/index.ts';
import { isBlockingScript } from './render-blocking.ts';

/** The parser creates these elements implicitly. */
const IMPLIED = ['html', 'head', 'body', 'tbody', 'tr', 'colgroup'];
const TAG = /<([a-z][^\s/>]*)([^>]*)/gi;

/** A long script is not searched for the class names that it may add, so it must wait for the stylesheets too. */
function mayNeedStyles(script: Element, page: PageContext): boolean {
  const summary = page.summaryOf(script);
  return !summary?.words || summary.needsStyles || summary.whyIncomplete !== undefined;
}

/** The element before which the parser must wait for the stylesheets. Throws if nothing could be rendered before it. */
export function findPausePoint(flushWindow: FlushWindow, firstLink: Element, page: PageContext): Element {
  const elements = flushWindow.allElements();
  const start = elements.indexOf(firstLink);
  const fold = page.layout.beacons[0]?.fold;
  // Once a script that can read styles has run, any later one may call it.
  let canRead = false;
  const pause = elements.find((element, index) => {
    const isScript = isBlockingScript(element);
    canRead ||= isScript && mayNeedStyles(element, page);
    return index > start && ((isScript && canRead) || (fold !== undefined && page.layout.markOf(element) === fold));
  });
  const chosen = pause ?? elements.findLast(isInBlockContainer);
  if (pause?.place.section === 'head') throw new Skip('a script in the head may need the styles');
  if (!chosen) throw new Skip('the origin sent its head before its body');
  if (
    !elements
      .slice(0, elements.indexOf(chosen))
      .some((element) => isInBlockContainer(element) && element.name !== 'script')
  )
    throw new Skip('nothing can be shown before the styles are needed');
  return chosen;
}

function addNamesOf(element: Element, names: Set<string>, page: PageContext): void {
  if (element.name === 'script') {
    const words =
      isBlockingScript(element) && !mayNeedStyles(element, page) ? (page.summaryOf(element)?.words ?? []) : [];
    for (const word of words) for (const sign of ['', '.', '#', '[', '[data-']) names.add(sign + word);
    return;
  }
  names.add(element.name).add(`#${element.attribute('id') ?? ''}`);
  for (const name of element.attribute('class')?.split(/\s+/) ?? []) names.add(`.${name}`);
  for (const name of element.attributeNames) names.add(`[${name}`);
}

/**
 * SVG, MathML and templates are not tokenized, so each word in their tags counts as a class, an id and an attribute.
 */
function addNamesInInert(raw: string, names: Set<string>): void {
  for (const [, name = '', rest = ''] of raw.matchAll(TAG)) {
    names.add(name);
    for (const word of rest.replace(/\s(?:d|points)="[^"]*"/g, '').match(/[^\s"'=]+/g) ?? [])
      names.add(`.${word}`).add(`#${word}`).add(`[${word}`);
  }
}

/** The tags, `.classes`, `#ids` and `[attributes` that the page can contain at the pause, in lower case and sorted. */
export function selectorNamesBefore(pause: Element, { tokens }: FlushWindow, page: PageContext): string[] {
  const rootClasses = page.layout.beacons.flatMap((beacon) => beacon.rootClasses);
  const names = new Set([...IMPLIED, ...rootClasses.map((name) => `.${name}`)]);
  for (const token of tokens.slice(0, tokens.indexOf(pause))) {
    if (token instanceof Element) addNamesOf(token, names, page);
    else if (token instanceof TextSpan && token.kind === 'inert' && !token.isReplaced)
      addNamesInInert(token.raw, names);
  }
  return [...new Set([...names].map((name) => name.toLowerCase()))].sort();
}
