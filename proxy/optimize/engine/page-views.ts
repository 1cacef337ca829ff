// The record of each page view: what every filter did or skipped, and why.
import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Note, ResourceKind, ResourceRecord, ViewRecord, ViewSummary } from '../../../shared/api/control.ts';
import { createLruMap } from '../../base/lru-map.ts';
import type { Subresource } from '../resources/assets.ts';
import type { Reference } from '../resources/reference.ts';

const MAX_VIEWS = 200;
const MAX_RESOURCES_IN_A_VIEW = 2000;

/** The result of one request for a resource. It is filled in as the work goes on. */
export interface Delivery {
  pending: boolean;
  bytesBefore?: number;
  bytesAfter?: number;
  notes: readonly Note[];
}

interface ResourceEntry extends Delivery {
  readonly kind: ResourceKind;
  /** The URL that the browser will ask for. */
  servedAs?: string;
  /**
   * The URLs under which it was delivered, if the page's markup did not name it. A font can come in several subsets.
   */
  deliveredAs?: ReadonlySet<string>;
}

type ViewInfo = Omit<ViewRecord, 'id' | 'resources'>;

function mergeNotes(...lists: (readonly Note[])[]): Note[] {
  return [...new Map(lists.flat().map((note) => [`${note.filter} ${note.detail}`, note])).values()];
}

function sumDeliveries(deliveries: readonly (Delivery | undefined)[]): Delivery {
  const sum = (size: 'bytesBefore' | 'bytesAfter'): number | undefined => {
    const known = deliveries.flatMap((delivery) => delivery?.[size] ?? []);
    return known.length > 0 ? known.reduce((total, bytes) => total + bytes) : undefined;
  };
  return {
    pending: deliveries.some((delivery) => delivery?.pending),
    bytesBefore: sum('bytesBefore'),
    bytesAfter: sum('bytesAfter'),
    notes: deliveries.flatMap((delivery) => delivery?.notes ?? []),
  };
}

export class PageView {
  readonly id = randomBytes(9).toString('base64url');
  readonly info: ViewInfo;
  /** Called at each step, for a view that is traced. */
  onStep?: (step: string) => void;
  /** Resources whose element opts out. They keep their URL, and must not be optimized in place either. */
  readonly optedOut = new Set<string>();
  /** The resources that the markup names, and whose exact bytes no script is known to depend on. */
  readonly named = new Set<string>();
  /** Those of them that an element requests with CORS. */
  readonly namedWithCors = new Set<string>();
  /** A stylesheet or script that declares no encoding is read in the page's. */
  isUtf8 = false;
  readonly #entries = new Map<string, ResourceEntry>();
  readonly #onStylesheet: (url: string) => void;

  /** `onStylesheet` receives each stylesheet's URL, which is the `Referer` of the resources that the sheet loads. */
  constructor(info: ViewInfo, onStylesheet: (url: string) => void) {
    this.info = info;
    this.#onStylesheet = onStylesheet;
    this.note(info.url, 'page', {});
  }

  note(url: string, kind: ResourceKind, changes: Partial<Omit<ResourceEntry, 'kind'>>): void {
    const entry = this.#entries.get(url) ?? { kind, pending: false, notes: [] };
    if (this.#entries.size >= MAX_RESOURCES_IN_A_VIEW && !this.#entries.has(url)) return;
    const notes = changes.notes?.length ? mergeNotes(entry.notes, changes.notes) : entry.notes;
    this.#entries.set(url, Object.assign(entry, changes, { notes }));
    if (kind === 'style') this.#onStylesheet(url);
    for (const { filter, outcome, detail } of changes.notes ?? [])
      this.onStep?.(`${url}: ${filter}: ${outcome}: ${detail}`);
  }

  noteDelivery(url: string, kind: ResourceKind, servedAs: string): void {
    const known = this.#entries.get(url)?.deliveredAs;
    this.note(url, kind, servedAs === url || known?.has(servedAs) ? {} : { deliveredAs: new Set(known).add(servedAs) });
  }

  async pendingUntil(url: string, kind: ResourceKind, work: Promise<unknown>): Promise<void> {
    this.note(url, kind, { pending: true });
    this.onStep?.(`${url}: loading`);
    await Promise.allSettled([work]);
    this.note(url, kind, { pending: false });
    this.onStep?.(`${url}: settled`);
  }

  noteReference(reference: Reference): void {
    const { url, notes, servedAs, isInlined } = reference;
    const asset = reference.isLoaded ? reference.asset : undefined;
    const isUsed = servedAs !== undefined || isInlined;
    // Changes to the content count only if the page now uses that content.
    const contentNotes = asset?.notes.filter((note) => isUsed || note.outcome === 'left') ?? [];
    const changes = { servedAs, bytesBefore: asset?.source.wireBytes, bytesAfter: isInlined ? 0 : undefined };
    this.note(url.href, asset?.kind ?? 'other', { ...changes, notes: [...contentNotes, ...notes] });
    if (isUsed && asset?.kind === 'style') this.noteSubresources(asset.subresources);
  }

  noteSubresources(subresources: readonly Subresource[]): void {
    for (const { url, kind, notes, servedAs, isInlined, wireBytes } of subresources) {
      this.note(url.href, kind, { notes, servedAs, bytesBefore: wireBytes, bytesAfter: isInlined ? 0 : undefined });
    }
  }

  resources(deliveryOf: (url: string) => Delivery | undefined): ResourceRecord[] {
    return [...this.#entries].map(([url, entry]) => {
      const urls = entry.servedAs ? [entry.servedAs] : [...(entry.deliveredAs ?? [url])];
      const delivery = entry.bytesAfter === undefined ? sumDeliveries(urls.map(deliveryOf)) : undefined;
      return {
        url,
        kind: entry.kind,
        pending: entry.pending || delivery?.pending === true,
        bytesBefore: entry.bytesBefore ?? delivery?.bytesBefore,
        bytesAfter: entry.bytesAfter ?? delivery?.bytesAfter,
        notes: mergeNotes(entry.notes, delivery?.notes ?? []),
      };
    });
  }
}

/** The most recent views. Deliveries are stored separately, since a browser requests a resource once for many pages. */
export class PageViews {
  readonly #views: LRUCache<string, PageView>;
  readonly #viewIdByReferrer: LRUCache<string, string>;
  readonly #deliveries: LRUCache<string, Delivery>;
  /**
   * The view and the delivery last started through this object. Each request has its own object, so these are its
   * records.
   */
  view?: PageView;
  delivery?: Delivery;

  /** With `shared`, this object reads and writes the same records as that one. */
  constructor(shared?: PageViews) {
    this.#views = shared ? shared.#views : new LRUCache({ max: MAX_VIEWS });
    this.#viewIdByReferrer = shared ? shared.#viewIdByReferrer : createLruMap();
    this.#deliveries = shared ? shared.#deliveries : createLruMap();
  }

  open(info: ViewInfo): PageView {
    const referrers: string[] = [info.url, `${new URL(info.url).origin}/`];
    const view: PageView = new PageView(info, (url) => this.#viewIdByReferrer.set(url, view.id));
    this.view = view;
    this.#views.set(view.id, view);
    for (const url of info.arm === 'on' ? referrers : []) this.#viewIdByReferrer.set(url, view.id);
    return view;
  }

  /** Starts the record of a request for a resource, and adds it to the latest view of the page that asked for it. */
  startDelivery(servedAs: string, url: URL, kind: ResourceKind, referrer: URL | undefined): Delivery {
    const delivery: Delivery = { pending: false, notes: [] };
    this.delivery = delivery;
    this.#deliveries.set(servedAs, delivery);
    const id = referrer && this.#viewIdByReferrer.get(referrer.href);
    if (id) this.#views.peek(id)?.noteDelivery(url.href, kind, servedAs);
    return delivery;
  }

  /** The latest view of the page that requests a resource, if this process has served it. */
  referringView(url: URL, referrer: URL | undefined): PageView | undefined {
    return this.#views.peek(this.#viewIdByReferrer.get(referrer?.href ?? `${url.origin}/`) ?? '');
  }

  /** `otherDeliveries` are those of other processes. */
  get(id: string, otherDeliveries?: ReadonlyMap<string, Delivery>): ViewRecord | undefined {
    const view = this.#views.peek(id);
    const deliveryOf = (url: string) => this.#deliveries.peek(url) ?? otherDeliveries?.get(url);
    return view && { id, ...view.info, resources: view.resources(deliveryOf) };
  }

  /** The URLs of a view's resources that this process has not delivered. */
  undelivered(id: string): string[] {
    const urls: string[] = [];
    this.#views.peek(id)?.resources((url) => void urls.push(url));
    return urls.filter((url) => !this.#deliveries.has(url));
  }

  deliveriesOf(urls: readonly string[]): [string, Delivery][] {
    return urls.flatMap((url): [string, Delivery][] => {
      const delivery = this.#deliveries.peek(url);
      return delivery ? [[url, delivery]] : [];
    });
  }

  /** Newest first. */
  list(): ViewSummary[] {
    return [...this.#views.values()].map(({ id, info: { url, time, arm, reason } }) => ({
      id,
      url,
      time,
      arm,
      reason,
    }));
  }
}
