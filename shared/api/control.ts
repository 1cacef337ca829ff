// The types of the control API: JSON under /wax.axd/api/ on the proxy's own address.
// Every route except `hello` and `pair` needs `Authorization: Bearer TOKEN`. An error response is `{ "error": "…" }`.
import type { ArmChoice, Enrolment } from '../arm.ts';
import type { Level } from '../filters/catalogue.ts';
import type { FilterOptions } from '../filters/options.ts';
import type { NetworkConditions } from '../network.ts';

export const API_PATH = '/wax.axd/api/';
export const API_VERSION = 1;
export const DEFAULT_PORT = 9298;

/** Derived from the `key` in manifest.json. The proxy pairs automatically only with this extension. */
export const EXTENSION_ID = 'amlhgdchncjhfdiebeakbbajpeniilcl';

/**
 * The proxy itself responds to `https://HOST/` with 204, so that a browser can test whether it trusts Wax's
 * certificates.
 */
export const TRUST_CHECK_HOST = 'trust-check.wax.invalid';
/** Like `TRUST_CHECK_HOST`, for a browser that sends only loopback hosts through the proxy. */
export const LOOPBACK_TRUST_CHECK_HOST = 'trust-check.wax.localhost';

/** `wax open` and `wax extension` write this file into their copy of the extension. It contains a `PairingFile`. */
export const PAIRING_FILE_NAME = 'pairing.json';

export interface PairingFile {
  readonly version: 1;
  /** Such as `http://127.0.0.1:9298`. */
  readonly address: string;
  readonly token: string;
  /** The URL of a page to open. The extension switches its site on first. */
  readonly open?: string;
  /** Unique to each launch, so that the extension acts on `open` once per launch. */
  readonly launch?: string;
}

export interface HelloResponse {
  readonly product: 'wax';
  readonly version: string;
  readonly apiVersion: number;
}

/**
 * How the proxy treats the browser's connections: throttling, and which hosts it intercepts. Kept until the proxy
 * stops.
 */
export interface LinkSettings {
  readonly network: NetworkConditions | null;
  /**
   * Host names. If set, all other hosts are tunnelled. Needed because Chrome can route `localhost` only by routing
   * everything.
   */
  readonly onlySites: readonly string[] | null;
}

export interface RunningTest {
  readonly kind: 'split' | 'experiment';
  readonly id: string;
  /** Each group with its share of the visitors, from 0 to 1. */
  readonly groups: readonly { readonly name: string; readonly share: number }[];
}

export interface ProxyStatus extends HelloResponse {
  /** Unique to each start of the proxy. */
  readonly instance: string;
  readonly stealthMode: boolean;
  readonly level: Level;
  /** The filters that run for a request without per-request options. */
  readonly filters: readonly string[];
  /** The filters that the settings disable or forbid: no request can turn them on. */
  readonly lockedFilters: readonly string[];
  readonly options: FilterOptions;
  /** The `sites` setting: wildcards for the hosts that are intercepted. Null means all hosts. */
  readonly sites: readonly string[] | null;
  readonly test: RunningTest | null;
  /** The values of `PageSpeedStickyQueryParameters` and `PageSpeedRequestOptionOverride`, where they are set. */
  readonly tokens: { readonly sticky?: string; readonly override?: string };
  readonly ca: { readonly path: string; readonly fingerprint: string; readonly trust: readonly string[] };
  readonly link: LinkSettings;
  /** The number of fetches and rewrites in progress. */
  readonly pending: number;
}

export type ResourceKind = 'page' | 'style' | 'script' | 'image' | 'font' | 'other';

/** What one filter did to a resource, or why it skipped it. */
export interface Note {
  readonly filter: string;
  readonly outcome: 'done' | 'left';
  readonly detail: string;
}

export interface ResourceRecord {
  /** The original URL. An inline script or style has the page's URL with a fragment such as `#style-2`. */
  readonly url: string;
  readonly kind: ResourceKind;
  /** Still being fetched or optimized. */
  readonly pending: boolean;
  /** The transfer size from the origin, after the origin's compression. Absent until known. */
  readonly bytesBefore?: number;
  /**
   * The transfer size from Wax. Absent until it has been sent; 0 if it was inlined or combined into another resource.
   */
  readonly bytesAfter?: number;
  readonly notes: readonly Note[];
}

export interface ViewSummary extends ArmChoice {
  readonly id: string;
  readonly url: string;
  /** Milliseconds since the epoch. */
  readonly time: number;
}

/** The record of one page view. The page itself is the first resource. */
export interface ViewRecord extends ViewSummary {
  /** Why this arm was chosen, as text. If a rule decided, it names the rule. */
  readonly explanation: string;
  readonly enrolment?: Enrolment;
  readonly filters: readonly string[];
  readonly options: FilterOptions;
  /** Per-request options that were ignored, and why. */
  readonly notices: readonly string[];
  readonly resources: readonly ResourceRecord[];
}

/** A resource that a tester has excluded from optimization. Unless saved, the exclusion lasts until the proxy stops. */
export interface Exclusion {
  readonly url: string;
  /** Written to the settings file as a rule. */
  readonly saved: boolean;
}
