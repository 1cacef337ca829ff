// What a filter's page hooks can ask of the page. Every wait ends at the page's deadline.

import type { Note, ResourceKind } from '../../../shared/api/control.ts';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { FilterOptions } from '../../../shared/filters/options.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { ScriptSummary } from '../analysis/scripts/summarize-script.ts';
import type { ImageMeasurement, LayoutBeacon } from '../beacon/layout-beacon.ts';
import type { EncodedImage } from '../codecs/images/encoded-image.ts';
import type { Element } from '../html/element.ts';
import type { FlushWindow } from '../html/flush-window.ts';
import type { Image, Stylesheet } from '../resources/assets.ts';
import type { Reference } from '../resources/reference.ts';
import type { OutputSpec, ResourceContext } from './resource-context.ts';

/** Where a reference is: in a page, or in a stylesheet. */
export interface ReferenceHost {
  readonly resources: ResourceContext;
  /** Rejects at the page's deadline, while the work continues. A stylesheet has no deadline of its own. */
  wait<Result>(work: Promise<Result>): Promise<Result>;
  /** The size of the largest image that may be inlined here; 0 when none may. */
  inlineLimit(image: Reference<Image>): number;
  encode(image: Image): Promise<EncodedImage>;
}

/** What browsers have measured of the rendered page. Empty unless a filter has `layout` in its `loads`. */
export interface PageLayout {
  /** The beacons that are valid for the page as it is now, newest first. */
  readonly beacons: readonly LayoutBeacon[];
  /** The browser will measure this view, so its images must load as they do from the origin. */
  readonly isMeasuring: boolean;
  /** The URL at which a browser whose viewport no beacon covers can ask for the next view to be measured. */
  readonly remeasureUrl: URL | undefined;
  /** The id by which beacons refer to an element. */
  markOf(element: Element): string | undefined;
  /** Each beacon's measurement of an image. An image after a change in the page has a different mark, and so has none. */
  measurementsOf(image: Element): (ImageMeasurement | undefined)[];
}

export interface PageContext extends ReferenceHost {
  readonly url: URL;
  readonly filterConfig: FilterConfig;
  readonly options: FilterOptions;
  /** The window that the filters are working on. */
  readonly flushWindow: FlushWindow;
  readonly layout: PageLayout;
  /** The script for real-user measurement, if this view is to be measured. */
  readonly beacon?: { readonly src: string; readonly token: string };
  /** The request had no credentials. The response may have set cookies. */
  readonly isAnonymous: boolean;
  /** The response's headers, for as long as they have not been sent. */
  readonly headers: HeaderList | undefined;
  /** The folder that bundles are served from. */
  readonly bundleFolder: URL;

  /** The analysis of the script that an element runs, or that one of them imports. Undefined if Wax could not read it. */
  summaryOf(script: Element | URL): ScriptSummary | undefined;
  /**
   * Whether the rules let a filter act on a `<script>`, or on a `<link>` that preloads one, for a filter that does not
   * load the file. It adds the file to the page's record.
   */
  allowsScript(filter: string, element: Element): boolean;
  /** Why `text` cannot be the content of a `<style>` or `<script>` in place of `element`, if it cannot. */
  whyNotInline(kind: 'style' | 'script', text: string, element: Element): string | undefined;
  /** Runs the stylesheet filters on the text of a `<style>`. */
  optimizeStyle(text: string, element: Element): Promise<string>;
  /** Combines stylesheets, and returns the URL of the bundle. */
  combineStylesheets(sheets: readonly Stylesheet[]): string;
  /** The stylesheet that a link now points at: its own, or a bundle. */
  sheetOf(link: Element): Stylesheet | undefined;
  /** Like `resources.publish`, and counts the resource towards the page's weight. */
  publish(output: OutputSpec, kind: ResourceKind): string;
  /** The URL of one of Wax's own paths, such as `/wax.axd/rum.js`, under `virtualRoot`. */
  ownUrl(path: string): URL;
  /** Inserts one of Wax's own scripts before an element. Returns false if the page's policy forbids it. */
  injectScript(before: Element, src: URL, data: Readonly<Record<string, string | undefined>>): boolean;
  /** The element before which additions to the head go, if it is in this window. */
  headAnchor(): Element | undefined;
  /** Adds a `Link` header. Returns false if the headers have been sent, have that link already, or have no room. */
  addLinkHeader(link: string): boolean;
  /** Stores the `Link` headers for the next view's 103 response, for all visitors or for this one alone. */
  storeEarlyHints(links: readonly string[], isForAll: boolean): void;
  /** Adds a note to the record of one resource. */
  note(url: URL, kind: ResourceKind, note: Note): void;
  /** True at the first call with each key, for what is done once in a page. */
  once(key: string): boolean;
}
