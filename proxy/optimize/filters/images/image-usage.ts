// How a page's styles and scripts use its images, for the filters that rely on `width` and `height`.
import { LRUCache } from 'lru-cache';
import type { Filter, ImageHost } from '../../api/filter.ts';
import type { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { relationsOf } from '../../html/references.ts';
import type { Image } from '../../resources/assets.ts';
import type { ImageSize } from '../../resources/image-options.ts';
import { maxPixelsOf } from '../../resources/image-quality.ts';
import { type FilterOutcome, Skip } from '../../resources/outcome.ts';
import { ElementReference } from '../../resources/reference.ts';
import { type BoxRule, boxRulesIn, type Declaration, declarationsFor, declarationsIn } from './box-rules.ts';

const SIZING = ['width', 'height', 'class', 'style'];
const READS_NATURAL_SIZE = /\bnatural(?:Width|Height)\b/;
const SETS_SOURCE = /\.src\s*=[^=]|["']src["']\s*,/;
/** Its stylesheets contain only fonts. */
const FONT_SERVICE = /^(?:https?:)?\/\/fonts\./;

const rulesByHash = new LRUCache<string, BoxRule[]>({ max: 200 });

/** Undefined if Wax has not read all of the stylesheet. */
function rulesOf(element: Element): BoxRule[] | undefined {
  if (element.name === 'style') return /@import/i.test(element.text) ? undefined : boxRulesIn(element.text);
  if (!relationsOf(element).includes('stylesheet') || FONT_SERVICE.test(element.keyword('href') ?? '')) return [];
  const [sheet] = element.references;
  if (!sheet?.isLoaded || sheet.asset.kind !== 'style') return undefined;
  if (sheet.asset.css.imports.some(({ written }) => !FONT_SERVICE.test(written))) return undefined;
  const rules = rulesByHash.get(sheet.asset.hash) ?? boxRulesIn(sheet.asset.body.toString());
  rulesByHash.set(sheet.asset.hash, rules);
  return rules;
}

function codeOf(script: Element): string {
  const [file] = script.references;
  return file?.isLoaded ? file.asset.body.toString('latin1') : script.text;
}

function handlersOf(element: Element): string[] {
  return element.attributeNames.filter((name) => name.startsWith('on')).map((name) => element.attribute(name) ?? '');
}

class ImageUsage {
  /** In document order. */
  readonly images: readonly Element[];
  readonly readsNaturalSizes: boolean;
  readonly #setsSources: boolean;
  readonly #rules: readonly BoxRule[] | undefined;

  constructor(flushWindow: FlushWindow) {
    const sheets = flushWindow.elements('link', 'style').map(rulesOf);
    const handlers = flushWindow.elements().flatMap(handlersOf);
    const code = [...flushWindow.elements('script').map(codeOf), ...handlers];
    this.images = flushWindow.elements('img');
    this.#rules = sheets.every((rules) => rules !== undefined) ? sheets.flat() : undefined;
    this.readsNaturalSizes = code.some((text) => READS_NATURAL_SIZE.test(text));
    this.#setsSources = code.some((text) => SETS_SOURCE.test(text));
  }

  /** Whether another `<img>` shows the same resource, possibly at another size. */
  isUsedAtOtherSize(element: Element): boolean {
    const agree = (other: Element, name: string): boolean => other.keyword(name) === element.keyword(name);
    return this.images.some((other) => agree(other, 'src') && !SIZING.every((name) => agree(other, name)));
  }

  /**
   * Most libraries set a `src` somewhere, so this is true only for an image with an attribute by which a script can
   * find it.
   */
  setsSourceOf({ attributeNames }: Element): boolean {
    return this.#setsSources && attributeNames.some((name) => /^(?:id$|name$|on|data-)/.test(name));
  }

  /** All declarations that may apply to an element, in any viewport and state. Throws if they are not known. */
  styleOf(element: Element): Declaration[] {
    if (!this.#rules) throw new Skip('the page has a stylesheet that Wax has not read, which may style it');
    return [...declarationsFor(element, this.#rules), ...declarationsIn(element.attribute('style') ?? '')];
  }
}

/** An `<img>` whose `src` is its only source. */
export interface PlainImage {
  readonly image: ElementReference<Image>;
  readonly element: Element;
  readonly usage: ImageUsage;
  readonly host: ImageHost;
  /** Rejects for an image that Wax would not re-encode. */
  naturalSize(): Promise<ImageSize>;
}

const usageByPage = new WeakMap<ImageHost, ImageUsage>();

/** The hooks of a filter that decides on each plain image, with the whole page known. */
export function onPlainImages(decide: (plainImage: PlainImage) => Promise<FilterOutcome>): Partial<Filter> {
  return {
    needsWholePage: true,
    loads: ['style', 'script'],

    arrange(flushWindow, page) {
      if (!usageByPage.has(page)) usageByPage.set(page, new ImageUsage(flushWindow));
      return undefined;
    },

    imageUrl(image, host) {
      const usage = usageByPage.get(host);
      if (!usage || !(image instanceof ElementReference)) return undefined;
      const { element, asset, attribute } = image as ElementReference<Image>;
      const hasOtherSources = attribute !== 'src' || element.has('srcset') || element.place.parent?.name === 'picture';
      if (element.name !== 'img' || hasOtherSources || asset.contentType.startsWith('image/svg')) return undefined;

      const naturalSize = async (): Promise<ImageSize> => {
        const maxPixels = maxPixelsOf(asset.filterConfig.options);
        return (await host.wait(host.resources.codecsFor(asset).run('measureImage', asset.body, maxPixels))).meta;
      };
      return decide({ image, element, usage, host, naturalSize });
    },
  };
}
