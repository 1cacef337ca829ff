// Checks the stored layout beacons against the page as it is now, and instruments the view when new ones are needed.
import { crc32 } from 'node:zlib';
import { readPageScript } from '../../../base/page-scripts.ts';
import { digest } from '../../../cache/stores/store.ts';
import type { PageContext } from '../../api/filter.ts';
import { injectScript } from '../../api/injected-script.ts';
import {
  type ImageMeasurement,
  LAYOUT_BEACON_PATH,
  LAYOUT_SCRIPT_PATH,
  type LayoutBeacon,
  MARK_ATTRIBUTE,
  MAX_MARKS,
  STRUCTURE_COMMENT,
} from '../../beacon/layout-beacon.ts';
import { MAX_VIEWPORTS, type PageProperties } from '../../beacon/property-cache.ts';
import type { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { DeadlineExceeded } from '../../resources/deadline.ts';
import { applied, type FilterOutcome, skipped } from '../../resources/outcome.ts';

/** The note in the record of an instrumented view. */
export const INSTRUMENTED_NOTE = 'the browser measures this view, for the next ones';
export const LAYOUT_SCRIPT = 'optimize/beacon/browser/measure-layout';
/** Inside these elements the parser does not move a link or a script, so one can be inserted there to pause parsing. */
const BLOCK_CONTAINERS = ['body', 'div', 'main', 'section', 'article', 'header', 'footer', 'aside', 'nav', 'form'];
/** Text and ids are not included: they differ between visitors without changing the layout. */
const LAYOUT_ATTRIBUTES = ['class', 'style', 'src', 'srcset', 'width', 'height', 'hidden', 'media'];

export function layoutScriptVersion(): string {
  return digest(readPageScript(LAYOUT_SCRIPT)).slice(0, 12);
}

export function isInBlockContainer({ name, place }: Element): boolean {
  return place.section === 'body' && name !== 'body' && BLOCK_CONTAINERS.includes(place.parent?.name ?? 'body');
}

function layoutKeyOf(element: Element): string {
  const files = element.references.flatMap((reference) => {
    const asset = reference.isLoaded ? reference.asset : undefined;
    if (asset?.kind === 'style') return asset.hash;
    return asset?.kind === 'image' ? asset.source.hash : reference.url.pathname;
  });
  const text = element.name === 'style' ? element.rawText : '';
  let key = element.name;
  for (const name of LAYOUT_ATTRIBUTES) key += `\0${element.keyword(name) ?? ''}`;
  return `${key}\0${files.join('\0')}\0${text}`;
}

export class Instrumentation {
  readonly properties: PageProperties;
  /** The beacons that are valid for the page as it is now, newest first. */
  beacons: readonly LayoutBeacon[] = [];
  /** The browser will measure this view, so its images must load as they do from the origin. */
  isMeasuring = false;
  readonly #page: PageContext;
  readonly #marks = new Map<Element, string>();
  readonly #counts = { images: 0, blocks: 0 };
  #structureHash = 0;
  #hasBegun = false;
  #hasScript = false;
  /** A resource missed the deadline, so the structure hash of this view is not the page's usual one. */
  #isIncomplete = false;

  constructor(properties: PageProperties, page: PageContext) {
    this.properties = properties;
    this.#page = page;
  }

  /** The URL at which a browser whose viewport no beacon covers can ask for the next view to be measured. */
  get remeasureUrl(): URL | undefined {
    return this.beacons.length < MAX_VIEWPORTS ? this.#beaconUrl() : undefined;
  }

  markOf(element: Element): string | undefined {
    return this.#marks.get(element);
  }

  /**
   * Each beacon's measurement of an image. An image after a change in the page has a different mark, and so has none.
   */
  measurementsOf(image: Element): (ImageMeasurement | undefined)[] {
    return this.beacons.map(({ images }) => images[this.markOf(image) ?? '']);
  }

  /** Must be called when the window's resources are loaded, and before any filter changes their URLs. */
  async read(flushWindow: FlushWindow): Promise<void> {
    const isFirst = !this.#hasBegun;
    this.#hasBegun = true;
    if (isFirst) {
      const known = await this.#page.wait(this.properties.readLayout()).catch(() => ({ sightings: [], isDue: false }));
      this.beacons = known.sightings;
      this.isMeasuring = known.isDue;
    }
    for (const element of flushWindow.allElements()) this.#hashElement(element);

    const hasChanged =
      flushWindow.isLast && this.beacons.some(({ shape }) => shape !== this.#structureHash.toString(36));
    if (hasChanged && !this.#isIncomplete) {
      this.properties.clearLayout();
      this.isMeasuring ||= isFirst;
    }
    if (hasChanged) this.beacons = [];
    if (this.#isIncomplete) this.isMeasuring = false;
  }

  /** Adds the script and the marks that the browser needs. Must be called after the filters. */
  instrument(flushWindow: FlushWindow): FilterOutcome {
    if (!this.isMeasuring) return undefined;
    const anchor = this.#hasScript ? undefined : this.#page.headAnchor(flushWindow);
    if (anchor && !this.#addScript(anchor)) {
      this.isMeasuring = false;
      return skipped("the page's policy does not let Wax measure it, so nothing is learned of how it is shown");
    }
    if (!this.#hasScript) return undefined;
    for (const element of flushWindow.elements()) {
      if (this.#marks.has(element)) element.set(MARK_ATTRIBUTE, this.#marks.get(element));
    }
    if (flushWindow.isLast) flushWindow.append(`<!--${STRUCTURE_COMMENT}${this.#structureHash.toString(36)}-->`);
    return anchor && applied(INSTRUMENTED_NOTE);
  }

  #hashElement(element: Element): void {
    this.#isIncomplete ||=
      element.name !== 'script' && element.references.some(({ failure }) => failure instanceof DeadlineExceeded);
    this.#structureHash = crc32(layoutKeyOf(element), this.#structureHash);
    const kind = element.name === 'img' ? 'images' : 'blocks';
    const isWanted =
      kind === 'images' || (isInBlockContainer(element) && !['script', 'style', 'link'].includes(element.name));
    if (isWanted && this.#counts[kind]++ < MAX_MARKS) this.#marks.set(element, this.#structureHash.toString(36));
  }

  #beaconUrl(): URL {
    return this.#page.ownUrl(`${LAYOUT_BEACON_PATH}?ticket=${this.properties.token}`);
  }

  #addScript(anchor: Element): boolean {
    const report = this.#beaconUrl();
    const src = this.#page.ownUrl(`${LAYOUT_SCRIPT_PATH}?v=${layoutScriptVersion()}`);
    this.#hasScript =
      anchor.scope.policy.allowsUrl('connect', report) &&
      injectScript(anchor, src, this.#page, { 'data-report': report.href });
    return this.#hasScript;
  }
}
