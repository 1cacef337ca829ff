import type { Note, ResourceKind } from '../../../shared/api/control.ts';
import type { FilterInfo } from '../../../shared/filters/catalogue.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { FilterOptions } from '../../../shared/filters/options.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { Settings } from '../../settings/schema.ts';
import type { Lookups } from '../analysis/lookups.ts';
import type { Codecs } from '../codecs/codecs.ts';
import type { EncodedImage } from '../codecs/images/encoded-image.ts';
import type { Instrumentation } from '../engine/page/instrumentation.ts';
import type { ImageDraft } from '../engine/resources/image.ts';
import type { OutputResource, OutputSpec, ResourceContext } from '../engine/resources/resource-context.ts';
import type { Element } from '../html/element.ts';
import type { FlushWindow } from '../html/flush-window.ts';
import type { Asset, Image, Script, Stylesheet } from '../resources/assets.ts';
import type { Css, ImportPart } from '../resources/css.ts';
import type { FilterOutcome } from '../resources/outcome.ts';
import type { ElementReference, Reference } from '../resources/reference.ts';

type Step = FilterOutcome | Promise<FilterOutcome>;

/** Content on its way through the filters. A filter that has something better assigns it. */
export interface ContentDraft<Content> {
  content: Content;
  readonly filterConfig: FilterConfig;
  readonly options: FilterOptions;
  readonly codecs: Codecs;
}

/** The text of a file, or of a block in a page, which then has the page's base URL. */
export interface TextDraft<Content = string> extends ContentDraft<Content> {
  readonly url: URL;
  readonly resources: ResourceContext;
}

export interface SheetDraft extends TextDraft<Css> {
  /** Loads and optimizes an imported sheet. Throws, with the reason, when it cannot. */
  load(rule: ImportPart): Promise<Stylesheet>;
  /** Records that a sheet's rules are now part of this one. */
  markInlined(sheet: Stylesheet): void;
}

/** Where an image is named: in a page, or in a stylesheet. */
export interface ImageHost {
  readonly resources: ResourceContext;
  /** Gives up on work, which goes on by itself, at the page's deadline. A stylesheet has none of its own. */
  wait<Result>(work: Promise<Result>): Promise<Result>;
  /** The largest image that may be embedded here; 0 when none may. */
  inlineLimit(image: Reference<Image>): number;
  encode(image: Image): Promise<EncodedImage>;
}

/** What a filter can ask of the page. Every wait ends at the page's deadline. */
export interface PageContext extends ImageHost {
  readonly url: URL;
  readonly filterConfig: FilterConfig;
  readonly options: FilterOptions;
  /** The script tag that measures this view, if the view is to be measured. */
  readonly beacon?: { readonly src: string; readonly token: string };
  /** Why `text` cannot stand in a `<style>` or `<script>` in place of `element`, if it cannot. */
  whyNotInline(kind: 'style' | 'script', text: string, element: Element): string | undefined;
  /** Why the rest of the page needs a stylesheet to stay a file of its own, if it does. */
  whySheetStays(link: ElementReference<Stylesheet>): string | undefined;
  /** Runs the stylesheet filters on the text of a `<style>`. */
  optimizeStyle(text: string, element: Element): Promise<string>;
  minifyScript(text: string): Promise<string>;
  /** The folder that bundles are served from. */
  readonly bundleFolder: URL;
  /** The URL of one of Wax's own paths, such as `/wax.axd/rum.js`, under `virtualRoot`. */
  ownUrl(path: string): URL;
  /** Joins stylesheets, and gives the URL of the result. */
  combineStylesheets(sheets: readonly Stylesheet[]): string;
  /** The stylesheet that a link now points at: its own, or a bundle. */
  sheetOf(link: Element): Stylesheet | undefined;
  /** As `shop.publish`, and counts the file towards the page's weight. */
  publish(output: OutputSpec, kind: ResourceKind): string;
  readonly lookups: Lookups;
  /** The request had no cookie and no login. The response may have set cookies. */
  readonly isAnonymous: boolean;
  readonly instrumentation: Instrumentation;
  /** The response's headers, for as long as they have not been sent. */
  readonly headers: HeaderList | undefined;
  /** The element in front of which additions to the head go, if the stretch holds it. */
  headAnchor(flushWindow: FlushWindow): Element | undefined;
  /** Adds a line to the record of one file. */
  note(url: URL, kind: ResourceKind, note: Note): void;
  /** True at the first call with each key, for what is done once in a page. */
  once(key: string): boolean;
}

/**
 * A filter holds one decision. The engine does the rest: fetching, caching, deadlines, encodings, escaping, the record,
 * and keeping filters away from whatever has an integrity value, is preloaded, opts out or is excluded by a rule.
 */
export interface Filter extends FilterInfo {
  /** For the reference: a page or a file, and what the filter makes of it. */
  readonly example?: { readonly before: string; readonly after: string };
  /** It is there to test or mend a page, so `wax tune` does not try it. */
  readonly isNotForSpeed?: boolean;
  /** It makes the page's own markup shorter, and a report credits it with that. */
  readonly shrinksPage?: boolean;
  /** It adds, removes or empties elements, so it keeps out of a page that a framework compares with its own tree. */
  readonly changesElements?: boolean;
  /** The page is held back until it is complete, and comes as one stretch. */
  readonly needsWholePage?: boolean | ((filterConfig: FilterConfig, settings: Settings) => boolean);
  /** It needs the head and the start of the body in one stretch, so the first waits a little for more to arrive. */
  readonly readsAhead?: boolean;
  /** It acts on `page.study`: what browsers have reported of the rendered page. */
  readonly learns?: boolean;
  /** The kinds of file that `arrange` or `finish` need loaded. The other hooks imply theirs. */
  readonly loads?: readonly Asset['kind'][];

  // In a page, in this order.
  /** Before any file is loaded. What it inserts goes through all the later hooks. */
  restructure?(flushWindow: FlushWindow, page: PageContext): Step;
  element?(element: Element, page: PageContext): Step;
  /** The names of the elements that `element` is offered. Without them, it gets every one. */
  readonly tags?: readonly string[];
  /** When each element has its `references`, and before their URLs change. */
  arrange?(flushWindow: FlushWindow, page: PageContext): Step;
  /** Stylesheet links with nothing between them. Gives an outcome for each. */
  stylesheetRun?(links: readonly ElementReference<Stylesheet>[], page: PageContext): FilterOutcome[];
  stylesheetLink?(link: ElementReference<Stylesheet>, page: PageContext): Step;
  scriptTag?(tag: ElementReference<Script>, page: PageContext): Step;

  // In a page or a stylesheet.
  imageUrl?(image: Reference<Image>, host: ImageHost): Step;

  /** In a page, when every URL is final. */
  finish?(flushWindow: FlushWindow, page: PageContext): Step;

  // On the content of a file.
  cssText?(draft: TextDraft): Step;
  cssRules?(draft: SheetDraft): Step;
  scriptText?(draft: TextDraft): Step;
  imageBytes?(draft: ImageDraft): Step;

  /** Builds a file whose URL the filter got from `shop.publish`, with the `spec` that it gave there. */
  make?(
    spec: never,
    resources: ResourceContext,
    wanted: { readonly url: URL; readonly hash: string },
  ): Promise<OutputResource>;
  /** What a page that names such a file gets when `make` fails. Without this, the origin answers. */
  makeDo?(spec: never, origin: string): Omit<OutputResource, 'fingerprint' | 'isPrivate'>;

  /** Whether to compress a response that is otherwise the origin's own. */
  compresses?(mediaType: string): boolean;
}

/** The filters of one folder, in their order. */
export interface FilterFamily {
  readonly filters: readonly Filter[];
  /** Names that stand for several filters. */
  readonly compounds?: Readonly<Record<string, readonly string[]>>;
}
