// The interface of a filter.

import type { FilterInfo } from '../../../shared/filters/catalogue.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { Reply } from '../../base/http/message.ts';
import type { Exposure } from '../analysis/exposures.ts';
import type { Element } from '../html/element.ts';
import type { FlushWindow } from '../html/flush-window.ts';
import type { Asset } from '../resources/assets.ts';
import type { FilterOutcome } from '../resources/outcome.ts';
import type { Reference } from '../resources/reference.ts';
import type { ImageDraft, ScriptDraft, SheetDraft, TextDraft } from './content.ts';
import type { PageContext, ReferenceHost } from './page-context.ts';
import type { FilterSettings, OutputResource, ResourceContext } from './resource-context.ts';

type Step = FilterOutcome | Promise<FilterOutcome>;

/** How much of a page the engine collects before it runs the filters. By default it sends each flush at once. */
export type Buffering =
  /** Waits briefly for the head and the start of the body to be in the first window. */
  | 'readAhead'
  /** Holds the page until it is complete. */
  | 'wholePage';

/**
 * A filter holds one decision. The engine does the rest: fetching, caching, deadlines, encodings, escaping and the
 * record. It also keeps a filter away from what has an integrity value, is preloaded, opts out or is excluded by a rule,
 * and from what the page's own code would notice.
 */
export interface Filter extends FilterInfo {
  /** For the reference, and run as a test: a page or a resource, and what the filter makes of it. */
  readonly example?: { readonly before: string; readonly after: string };
  /**
   * What its page hooks change that the page's code could notice. The engine holds the filter back from the page, or
   * from single elements, as the analysis answers. Its content hooks still run, under the resource's own URL.
   */
  readonly exposes: readonly Exposure[];
  /** It is for testing, measuring or repairing a page. `wax tune` does not try it, and the analysis never holds it back. */
  readonly isNotForSpeed?: boolean;
  /** It makes the page's own markup shorter, and a report credits it with that. */
  readonly shrinksPage?: boolean;
  readonly buffering?: Buffering | ((filterConfig: FilterConfig, settings: FilterSettings) => Buffering | undefined);
  /** The kinds of resource that its page hooks need loaded. `layout` is what browsers have measured of the page. */
  readonly loads?: readonly (Asset['kind'] | 'layout')[];
  /** The elements for which `element` is called. */
  readonly tags?: readonly string[];

  // Page hooks, in the order in which they run on each flush window.
  /** Before any resource is loaded. What it inserts goes through all later hooks. */
  beforeLoad?(flushWindow: FlushWindow, page: PageContext): Step;
  element?(element: Element, page: PageContext): Step;
  /** When each element has its `references`, and before their URLs change. */
  afterLoad?(flushWindow: FlushWindow, page: PageContext): Step;
  /**
   * For each loaded reference of a kind in `loads`. In a page it gets an `ElementReference` and the `PageContext`. It is
   * also called for the images in stylesheets.
   */
  reference?(reference: Reference, host: ReferenceHost): Step;
  /** When every URL is final. */
  finish?(flushWindow: FlushWindow, page: PageContext): Step;

  // Content hooks, on the bytes of a resource.
  cssText?(draft: TextDraft): Step;
  cssRules?(draft: SheetDraft): Step;
  scriptText?(draft: ScriptDraft): Step;
  imageBytes?(draft: ImageDraft): Step;

  /** Builds a resource whose URL the filter got from `publish`, from the `spec` that it gave there. */
  generate?(
    spec: never,
    resources: ResourceContext,
    requested: { readonly url: URL; readonly hash: string },
  ): Promise<OutputResource>;
  /** Gives a response to send in place of the origin's, and a note for the record. */
  response?(origin: { readonly url: URL; readonly status: number }): { reply: Reply; detail: string } | undefined;
  /** Expands the filter's expressions in the content of a transformation. It is called even if the filter is off. */
  expand?(content: string, resources: ResourceContext): Promise<string>;
}

/** The filters of one folder, in their order. */
export interface FilterFamily {
  readonly filters: readonly Filter[];
  /** Names that stand for several filters. */
  readonly compounds?: Readonly<Record<string, readonly string[]>>;
}
