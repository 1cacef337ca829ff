// How a page's styles use its images, for the filters that rely on `width` and `height`.

import { memoizeByObject } from '../../../base/memoize.ts';
import type {
  BoxDeclaration,
  BoxRule,
  Element,
  Filter,
  FilterOutcome,
  Image,
  PageContext,
  Reference,
} from '../../api/index.ts';
import { ElementReference, mayMatch, relationsOf, resolveReference, Skip } from '../../api/index.ts';

const SIZING_ATTRIBUTES = ['width', 'height', 'class', 'style'];
/** Its stylesheets contain only fonts. */
const FONT_SERVICE = /^(?:https?:)?\/\/fonts\./;
const UNREAD = 'the page has a stylesheet that Wax has not read, which may style it';

/** An `<img>` whose `src` is its only source. */
export interface PlainImage {
  readonly image: ElementReference<Image>;
  readonly element: Element;
  readonly page: PageContext;
  /** All declarations that may size it, in any viewport and state. Rejects if they are not known. */
  style(): Promise<BoxDeclaration[]>;
}

async function parseBoxRules(css: string, isPrivate: boolean, page: PageContext): Promise<BoxRule[]> {
  return (await page.wait(page.resources.codecsFor({ isPrivate }).run('findBoxRules', css))).meta;
}

async function boxRulesOf(element: Element, page: PageContext): Promise<BoxRule[]> {
  if (element.name === 'style') {
    if (/@import/i.test(element.text)) throw new Skip(UNREAD);
    return parseBoxRules(element.text, true, page);
  }
  if (!relationsOf(element).includes('stylesheet') || FONT_SERVICE.test(element.keyword('href') ?? '')) return [];
  const url = resolveReference(element.attribute('href') ?? '', element.scope.base);
  const sheet = url && (await page.wait(page.resources.stylesheet(url)).catch(() => undefined));
  if (!sheet || sheet.css.imports.some(({ written }) => !FONT_SERVICE.test(written))) throw new Skip(UNREAD);
  return parseBoxRules(sheet.body.toString(), sheet.isPrivate, page);
}

const boxRulesOfPage = memoizeByObject(async (page: PageContext) => {
  const sheets = page.flushWindow.allElements('link', 'style');
  return (await Promise.all(sheets.map((element) => boxRulesOf(element, page)))).flat();
});

async function styleOf(element: Element, page: PageContext): Promise<BoxDeclaration[]> {
  const inline = element.keyword('style') ? await parseBoxRules(`*{${element.attribute('style')}}`, true, page) : [];
  return [...(await boxRulesOfPage(page)), ...inline]
    .filter(({ selectors }) => selectors.some((selector) => mayMatch(selector, element)))
    .flatMap(({ declarations }) => declarations);
}

/** Whether another `<img>` shows the same resource, possibly at another size. */
export function isUsedAtOtherSize({ element, page }: PlainImage): boolean {
  const agree = (other: Element, name: string): boolean => other.keyword(name) === element.keyword(name);
  return page.flushWindow
    .allElements('img')
    .some((other) => agree(other, 'src') && !SIZING_ATTRIBUTES.every((name) => agree(other, name)));
}

/** The hooks of a filter that decides on each plain image, with the whole page known. */
export function onPlainImages(decide: (plainImage: PlainImage) => Promise<FilterOutcome>): Partial<Filter> {
  return {
    buffering: 'wholePage',
    loads: ['image'],
    reference(image: Reference<Image>, page: PageContext) {
      if (!(image instanceof ElementReference)) return undefined;
      const { element, asset, attribute } = image as ElementReference<Image>;
      const hasOtherSources = attribute !== 'src' || element.has('srcset') || element.place.parent?.name === 'picture';
      if (element.name !== 'img' || hasOtherSources || asset.contentType.startsWith('image/svg')) return undefined;
      return decide({ image, element, page, style: () => styleOf(element, page) });
    },
  };
}
