// Stores what Wax knows about each page from earlier views, for each device class.

import type { SingleFlight } from '../../base/concurrency.ts';
import { credentialsOf } from '../../base/http/credentials.ts';
import { memoize } from '../../base/memoize.ts';
import type { Signer } from '../../base/secrets.ts';
import type { Visitor } from '../../cache/fetch/resource-fetcher.ts';
import { detectDeviceFromUserAgent } from '../../cache/instant/devices.ts';
import { digest, type Store } from '../../cache/stores/store.ts';
import type { PageFinding } from '../analysis/page-analysis.ts';

import type { LayoutBeacon } from './layout-beacon.ts';

const FORMAT_VERSION = 1;
export const MAX_VIEWPORTS = 6;
/** A page's layout can change without any change that Wax sees, so it is measured again after this long. */
const LAYOUT_TTL_MS = 30 * 60 * 1000;
const TOKEN_TTL_MS = 10 * 60 * 1000;
const NO_BODY = Buffer.alloc(0);

interface StoredLayout {
  readonly dueAt: number;
  /** Beacons for one structure of the page, at different viewport widths, newest first. */
  readonly sightings: readonly LayoutBeacon[];
}

/**
 * The hints for the last visitor with credentials whose page referred to other resources than an anonymous visitor's.
 */
interface PrivateHints {
  readonly identity: string | undefined;
  readonly links: readonly string[];
}

/** Allows the browser that received a page to send beacons for that page only. */
export interface BeaconToken {
  readonly page: string;
  readonly screen: string;
  readonly until: number;
}

export interface PropertyCacheDeps {
  /** A purge of the page, or of its site, invalidates the entries in this store. */
  readonly storeFor: (page: URL) => Store;
  readonly signer: Signer<BeaconToken>;
  readonly singleFlight: SingleFlight;
  readonly now: () => number;
}

const shortHash = memoize((url) => digest(url).slice(0, 12));

function identityOf({ headers }: Visitor): string | undefined {
  const credentials = credentialsOf(headers);
  return credentials.length > 0 ? digest(...credentials) : undefined;
}

/** The stored properties of one page for one device class. */
export class PageProperties {
  readonly #deps: PropertyCacheDeps;
  readonly #page: URL;
  readonly #screen: string;
  readonly #identity: string | undefined;

  constructor(deps: PropertyCacheDeps, page: URL, screen: string, identity?: string) {
    this.#deps = deps;
    this.#page = page;
    this.#screen = screen;
    this.#identity = identity;
  }

  get token(): string {
    const { signer, now } = this.#deps;
    return signer.sign({ page: this.#page.href, screen: this.#screen, until: now() + TOKEN_TTL_MS });
  }

  async readLayout(): Promise<{ beacons: readonly LayoutBeacon[]; isDue: boolean }> {
    const { sightings: beacons = [], dueAt = 0 } = (await this.#read<StoredLayout>('lesson')) ?? {};
    return { beacons, isDue: dueAt <= this.#deps.now() };
  }

  async addBeacon(beacon: LayoutBeacon): Promise<void> {
    const { beacons } = await this.readLayout();
    const others = beacons.filter(
      ({ shape, window }) => shape === beacon.shape && window.width !== beacon.window.width,
    );
    const dueAt = this.#deps.now() + LAYOUT_TTL_MS;
    await this.#write<StoredLayout>('lesson', { dueAt, sightings: [beacon, ...others].slice(0, MAX_VIEWPORTS) });
  }

  /** Has the next view measured again, and keeps the known layout until then. */
  async expireLayout(): Promise<void> {
    const { beacons, isDue } = await this.readLayout();
    if (!isDue) await this.#write<StoredLayout>('lesson', { dueAt: 0, sightings: beacons });
  }

  clearLayout(): void {
    this.#deps.singleFlight.track(this.#write<StoredLayout>('lesson', { dueAt: 0, sightings: [] }));
  }

  /** The `Link` headers for a 103 response: those of this visitor's last view, or else of the last anonymous one. */
  async hints(): Promise<readonly string[]> {
    const own = this.#identity ? await this.#read<PrivateHints>('own hints') : undefined;
    return own && own.identity === this.#identity ? own.links : this.#sharedHints();
  }

  /** The URLs in one visitor's page can identify that visitor, even where the resources are public. */
  storeHints(links: readonly string[], isAnonymous: boolean): void {
    const store = async (): Promise<void> => {
      if ((await (isAnonymous ? this.#sharedHints() : this.hints())).join() === links.join()) return;
      if (isAnonymous) await this.#write('hints', links);
      else await this.#write<PrivateHints>('own hints', { identity: this.#identity, links });
    };
    this.#deps.singleFlight.track(store());
  }

  /** What the analysis found in the last complete view. Undefined if there was none. */
  findings(): Promise<PageFinding[] | undefined> {
    return this.#read('analysis');
  }

  storeFindings(findings: Promise<PageFinding[]>): void {
    this.#deps.singleFlight.track(findings.then((value) => this.#writeIfChanged('analysis', value)));
  }

  /** Whether the markup of the last complete view named a resource, for a node that did not serve that view. */
  async names(url: URL): Promise<boolean> {
    return (await this.#read<string[]>('named'))?.includes(shortHash(url.href)) ?? false;
  }

  /** Only hashes are stored, since a URL can identify a visitor. */
  storeNamed(urls: readonly string[]): void {
    if (urls.length > 0) this.#deps.singleFlight.track(this.#writeIfChanged('named', urls.map(shortHash).sort()));
  }

  async #writeIfChanged<Meta>(kind: string, meta: Meta): Promise<void> {
    if (JSON.stringify(await this.#read(kind)) !== JSON.stringify(meta)) await this.#write(kind, meta);
  }

  async #sharedHints(): Promise<readonly string[]> {
    return (await this.#read<string[]>('hints')) ?? [];
  }

  #keyOf(kind: string): string {
    return `${kind} ${FORMAT_VERSION} ${digest(this.#page.href, this.#screen)}`;
  }

  async #read<Meta>(kind: string): Promise<Meta | undefined> {
    return (await this.#deps.storeFor(this.#page).get<Meta>(this.#keyOf(kind)))?.meta;
  }

  #write<Meta>(kind: string, meta: Meta): Promise<void> {
    return this.#deps.storeFor(this.#page).set(this.#keyOf(kind), { meta, body: NO_BODY });
  }
}

export class PagePropertyCache {
  readonly #deps: PropertyCacheDeps;

  constructor(deps: PropertyCacheDeps) {
    this.#deps = deps;
  }

  forPage(page: URL, visitor: Visitor): PageProperties {
    return new PageProperties(
      this.#deps,
      page,
      detectDeviceFromUserAgent(visitor.headers.get('user-agent') ?? ''),
      identityOf(visitor),
    );
  }

  /** Undefined for a token that Wax did not sign. */
  forToken(token: string): PageProperties | 'expired' | undefined {
    const verified = this.#deps.signer.verify(token);
    if (!verified) return undefined;
    return verified.until < this.#deps.now()
      ? 'expired'
      : new PageProperties(this.#deps, new URL(verified.page), verified.screen);
  }
}
