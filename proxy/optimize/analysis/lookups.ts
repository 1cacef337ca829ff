// A page's own code can depend on how a URL is written, as `img[src$=".svg"]` does. This finds the usual ways.
import { LRUCache } from 'lru-cache';
import type { SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import type { Element } from '../html/element.ts';
import type { ScannedToken } from '../html/scanner.ts';
import type { ElementReference } from '../resources/reference.ts';

interface Selector {
  readonly tag: string;
  readonly attribute: string;
  readonly operator: string;
  /** In lower case. Absent when a script computes it. */
  readonly value?: string;
}

const HABITS = {
  editsSources: /(?:\.src|\(["']src["']\))\.(?:replace|split|match|endsWith|slice|substr|substring|lastIndexOf)\(/,
  editsBackgrounds: /(?:\.backgroundImage|\(["'](?:background-image|style)["']\))\.(?:replace|split|match|endsWith)\(/,
  writesComments: /\.write(?:ln)?\(\s*["'`]<\\?!--[^>]{0,20}?["'`]\s*\)/,
  // React, by itself or as Remix, React Router and TanStack Start run it from a module, which Wax does not read.
  hydratesDocument: /\bhydrate(?:Root)?\)?\(\s*document\s*,|__(?:remix|reactRouter)Context\b|\$_TSR\b/,
  countsSheets: /\bstyleSheets\s*\[\s*\d/,
  readsImages: /\b(?:imagesLoaded|naturalWidth|naturalHeight|drawImage|texImage2D|document\s*\.\s*images)\b/,
  selectsByLoading: /\bimg\[loading\b|\[loading\s*=[\s\\"']{0,4}lazy/,
  lendsRelativeUrls: /--[\w-]{1,80}["']?\s*[:,]\s*["'`]?url\(\s*(?:\\?["']|&quot;)?(?![a-z]+:|&quot;)[\w.]/i,
};

export interface Findings {
  readonly selectors: readonly Selector[];
  readonly habits: readonly string[];
  /** The names of the script files that it may look for among the page's scripts. */
  readonly soughtScripts: readonly string[];
}

export const NO_FINDINGS: Findings = { selectors: [], habits: [], soughtScripts: [] };

const MAX_SELECTORS = 200;
const ATTRIBUTE_SELECTOR = /\[\s*(src|srcset|href|poster|style)\s*([~|^$*]?)=\s*\\?["']?([^\]\n]{1,200})\]/gi;
const TAG_BEFORE = /(?<![\w.#-])([a-z]+)(?:[.#][\w-]+|\[[^\]]*\])*$/i;
const COMPUTED = /["'`]\s*\+|\$\{|\.concat\(/;
/** With `[0]` it is a loader that wants a place for its own script. */
const LISTS_SCRIPTS =
  /\bdocument\.scripts\b|(?:ByTagName|querySelectorAll|\$|jQuery)\(\s*["'`]script["'`]\s*\)(?!\s*\[0\])/g;
const MAY_HOLD_CODE = /[([{$]|[\s"'/](?:on|@|x-|v-|ng-)|javascript:|imagesLoaded/i;
const MAX_LISTINGS = 20;
const NEAR_CHARACTERS = 400;

const findingsByHash = new LRUCache<string, Findings>({ max: 5000 });

function soughtScriptsIn(code: string): string[] {
  return [...code.matchAll(LISTS_SCRIPTS)].slice(0, MAX_LISTINGS).flatMap(({ index }) => {
    const near = code.slice(Math.max(0, index - NEAR_CHARACTERS), index + NEAR_CHARACTERS);
    return near.replace(/<script[^>]*>|^[^<>]*><\/script|<script[^>]*$|\\/gi, '').match(/[\w.-]+\.js\b/g) ?? [];
  });
}

function findingsIn(code: string): Findings {
  const selectors = [...code.matchAll(ATTRIBUTE_SELECTOR)].slice(0, MAX_SELECTORS).map((match): Selector => {
    const [, attribute = '', operator = '', rest = ''] = match;
    const tag = TAG_BEFORE.exec(code.slice(Math.max(0, match.index - 60), match.index))?.[1] ?? '';
    const value = rest.replace(/["']?(?:\s+[is])?\s*$|\\/gi, '').toLowerCase();
    const common = { tag: tag.toLowerCase(), attribute: attribute.toLowerCase(), operator };
    return COMPUTED.test(match[0]) ? common : { ...common, value };
  });
  const habits = Object.entries(HABITS).flatMap(([name, pattern]) => (pattern.test(code) ? [name] : []));
  return { selectors, habits, soughtScripts: soughtScriptsIn(code) };
}

/** The text of a page runs nothing, and neither does a tag without a handler, a call or a selector. */
function codeIn(token: ScannedToken): string {
  if ('raw' in token) return token.kind === 'inert' ? token.raw : '';
  if (token.content) return token.startTag + token.content.text + token.content.endTag;
  return MAY_HOLD_CODE.test(token.startTag) ? token.startTag : '';
}

function mayMatch({ tag, attribute, operator, value }: Selector, element: Element, changing: string): boolean {
  if (attribute !== changing || (tag && tag !== element.name)) return false;
  // Without a tag it is nearly always a search for links to a part of the page.
  if (value === undefined) return tag !== '';
  // Placeholders are often styled this way, and an embedded image would be taken for one.
  if (value.startsWith('data:')) return element.name === 'img';

  const written = element.keyword(attribute) ?? '';
  if (operator === '^') return written.startsWith(value);
  if (operator === '$') return written.endsWith(value);
  return operator === '' ? written === value : written.includes(value);
}

/** What the markup, styles and scripts that Wax has seen of a page so far look for in it. */
export class Lookups {
  readonly #selectors = new Map<string, Selector>();
  readonly #habits = new Set<string>();
  readonly #soughtScripts = new Set<string>();

  /** Those of an earlier view, which speak for the parts of this one that are still to come. */
  expected = NO_FINDINGS;

  /** Of this view alone, in an order that does not depend on when its files arrived. */
  get findings(): Findings {
    const selectors = [...this.#selectors].sort(([a], [b]) => a.localeCompare(b)).map(([, selector]) => selector);
    return { selectors, habits: [...this.#habits].sort(), soughtScripts: [...this.#soughtScripts].sort() };
  }

  readMarkup(tokens: readonly ScannedToken[]): void {
    this.#add(findingsIn(tokens.map(codeIn).join('')));
  }

  readFile({ hash, body }: SourceResource): void {
    const findings = findingsByHash.get(hash) ?? findingsIn(body.toString('latin1'));
    findingsByHash.set(hash, findings);
    this.#add(findings);
  }

  /** React throws such a page away and draws it anew if one element is not where it expects it. */
  get isHydratedWhole(): boolean {
    return this.#has('hydratesDocument');
  }

  /** Why a loaded file has to keep its element and its URL, if it has to. */
  whyUrlStays(reference: ElementReference): string | undefined {
    const { asset, element } = reference;
    if (this.#isSelected(element, reference.attribute)) return 'a selector in the page tests its URL';
    const name = reference.url.pathname.split('/').at(-1) ?? '';
    const isSought = this.#soughtScripts.has(name) || this.expected.soughtScripts.includes(name);
    if (asset.kind === 'script' && isSought) return "a script may look for it among the page's scripts";
    if (asset.kind === 'image' && this.#has('editsSources')) return 'a script in the page takes URLs apart';
    const id = element.keyword('id');
    const findsItself = asset.kind === 'script' && id && asset.text.toLowerCase().includes(id);
    return findsItself && /\bsrc\b/.test(asset.text)
      ? 'it may find its element by its id, and read its URL'
      : undefined;
  }

  /** Why a stylesheet has to stay a file of its own in its own folder, if it has to. */
  whySheetStays({ asset }: ElementReference): string | undefined {
    const mayBorrow = this.#has('lendsRelativeUrls') && asset.body.includes('var(');
    const ofFolder = 'it may use relative URLs through custom properties, which depend on its folder';
    return this.whySheetsKeepPlaces() ?? (mayBorrow ? ofFolder : undefined);
  }

  whySheetsKeepPlaces(): string | undefined {
    return this.#has('countsSheets') ? 'a script finds stylesheets by their position' : undefined;
  }

  /** The tag that loads a bundle could end up inside a comment, and the tags that need it outside. */
  whyScriptsStayApart(): string | undefined {
    return this.#has('writesComments') ? 'a script in the page comments out what follows it' : undefined;
  }

  /** Why an element's style attribute has to keep its text, if it has to. */
  whyStyleStays(element: Element): string | undefined {
    if (this.#isSelected(element, 'style')) return 'a selector in the page tests a style attribute';
    return this.#has('editsBackgrounds') ? 'a script in the page takes style attributes apart' : undefined;
  }

  /** A common fallback gives each `img[loading=lazy]` its `data-src`, whether it has one or not. */
  whyLoadingStays(): string | undefined {
    return this.#has('selectsByLoading') ? 'a selector in the page tests the loading attribute' : undefined;
  }

  whyImagesStayEager(): string | undefined {
    const isReading = this.#has('readsImages');
    return isReading ? 'a script in the page reads its images, and may expect them loaded' : this.whyLoadingStays();
  }

  #isSelected(element: Element, attribute: string): boolean {
    return [...this.#selectors.values(), ...this.expected.selectors].some((selector) =>
      mayMatch(selector, element, attribute),
    );
  }

  #has(habit: keyof typeof HABITS): boolean {
    return this.#habits.has(habit) || this.expected.habits.includes(habit);
  }

  #add({ selectors, habits, soughtScripts }: Findings): void {
    for (const name of soughtScripts) this.#soughtScripts.add(name);
    for (const habit of habits) this.#habits.add(habit);
    for (const selector of selectors) {
      if (this.#selectors.size < 5 * MAX_SELECTORS) this.#selectors.set(JSON.stringify(selector), selector);
    }
  }
}
