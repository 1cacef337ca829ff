// Checks the stored layout beacons against the page as it is now, and instruments the view when new ones are needed.

import { crc32 } from 'node:zlib';
import { readPageScript } from '../../../base/page-scripts.ts';
import { digest } from '../../../cache/stores/store.ts';
import { naturalSizeOf } from '../../api/natural-size.ts';
import type { PageContext, PageLayout } from '../../api/page-context.ts';
import { isInBlockContainer } from '../../beacon/block-containers.ts';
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
import type { Image } from '../../resources/assets.ts';
import { DeadlineExceeded } from '../../resources/deadline.ts';
import { featuresOf } from '../../resources/features.ts';
import { applied, type FilterOutcome, skipped } from '../../resources/outcome.ts';

/** The note in the record of an instrumented view. */
export const INSTRUMENTED_NOTE = 'the browser measures this view, for the next ones';
export const LAYOUT_SCRIPT = 'optimize/beacon/browser/measure-layout';
/** Text and ids are not included: they differ between visitors without changing the layout. */
const LAYOUT_ATTRIBUTES = ['class', 'style', 'src', 'srcset', 'width', 'height', 'hidden', 'media'];

export function layoutScriptVersion(): string {
  return digest(readPageScript(LAYOUT_SCRIPT)).slice(0, 12);
}

/** An image is not loaded in every view, so only its URL counts. `#hasResizedImage` checks its size. */
function layoutKeyOf(element: Element): string {
  const files = element.references.map((reference) => {
    const asset = reference.isLoaded ? reference.asset : undefined;
    if (asset?.kind !== 'style') return reference.url.pathname;
    return [
      asset.source.hash,
      ...asset.subresources.flatMap(({ kind, wireBytes }) => (kind === 'style' ? [wireBytes] : [])),
    ].join();
  });
  const text = element.name === 'style' ? element.rawText : '';
  let key = element.name;
  for (const name of LAYOUT_ATTRIBUTES) key += `\0${element.keyword(name) ?? ''}`;
  return `${key}\0${files.join('\0')}\0${text}`;
}

export class Instrumentation implements PageLayout {
  readonly #properties: PageProperties;
  beacons: readonly LayoutBeacon[] = [];
  isMeasuring = false;
  readonly #page: PageContext;
  readonly #marks = new Map<Element, string>();
  readonly #counts = { images: 0, blocks: 0 };
  #structureHash = 0;
  #hasScript = false;
  /** A resource missed the deadline, so the structure hash of this view is not the page's usual one. */
  #isIncomplete = false;

  constructor(properties: PageProperties, page: PageContext) {
    this.#properties = properties;
    this.#page = page;
  }

  get remeasureUrl(): URL | undefined {
    return this.beacons.length < MAX_VIEWPORTS ? this.#beaconUrl() : undefined;
  }

  markOf(element: Element): string | undefined {
    return this.#marks.get(element);
  }

  measurementsOf(image: Element): (ImageMeasurement | undefined)[] {
    return this.beacons.map(({ images }) => images[this.markOf(image) ?? '']);
  }

  /** Must be called when the window's resources are loaded, and before any filter changes their URLs. */
  async read(flushWindow: FlushWindow): Promise<void> {
    const { isFirst, isLast } = flushWindow;
    if (isFirst) {
      const known = await this.#page.wait(this.#properties.readLayout()).catch(() => ({ beacons: [], isDue: false }));
      this.beacons = known.beacons;
      this.isMeasuring = known.isDue;
    }
    for (const element of flushWindow.allElements()) this.#hashElement(element);

    const hasChanged =
      (isLast && this.beacons.some(({ shape }) => shape !== this.#structureHash.toString(36))) ||
      (await this.#hasResizedImage(flushWindow));
    if (hasChanged && !this.#isIncomplete) {
      this.#properties.clearLayout();
      this.isMeasuring ||= isFirst;
    }
    if (hasChanged) this.beacons = [];
    if (this.#isIncomplete) this.isMeasuring = false;
  }

  /** Adds the script and the marks that the browser needs. Must be called after the filters. */
  instrument(flushWindow: FlushWindow): FilterOutcome {
    if (!this.isMeasuring) return undefined;
    const anchor = this.#hasScript ? undefined : this.#page.headAnchor();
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

  /** Whether the origin now has an image of another size than the one that was measured. */
  async #hasResizedImage(flushWindow: FlushWindow): Promise<boolean> {
    const isResized = async (image: Element): Promise<boolean> => {
      const measured = this.measurementsOf(image).find(Boolean)?.natural;
      const [reference] = image.references;
      const hasOtherSources = image.has('srcset') || image.place.parent?.name === 'picture';
      if (!measured || !reference?.isLoaded || hasOtherSources || featuresOf(reference.asset.filterConfig).size)
        return false;
      const { width, height } = await naturalSizeOf(reference.asset as Image, this.#page);
      return width !== measured.width || height !== measured.height;
    };
    const results = await Promise.all(
      flushWindow.allElements('img').map((image) => isResized(image).catch(() => false)),
    );
    return results.includes(true);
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
    return this.#page.ownUrl(`${LAYOUT_BEACON_PATH}?ticket=${this.#properties.token}`);
  }

  #addScript(anchor: Element): boolean {
    const report = this.#beaconUrl();
    const src = this.#page.ownUrl(`${LAYOUT_SCRIPT_PATH}?v=${layoutScriptVersion()}`);
    this.#hasScript =
      anchor.scope.policy.allowsUrl('connect', report) &&
      this.#page.injectScript(anchor, src, { 'data-report': report.href });
    return this.#hasScript;
  }
}
