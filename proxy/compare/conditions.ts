// The test conditions of a comparison: devices, network, credentials, journey and time limits.
import type { BrowserContextOptions, Page } from 'playwright-core';
import type { NetworkConditions } from '../../shared/network.ts';
import type { Filter } from '../optimize/index.ts';
import type { Settings } from '../settings/schema.ts';
import type { DeviceName } from './report.ts';

export type StorageState = Exclude<BrowserContextOptions['storageState'], string | undefined>;

/** One step of a user journey. `check` fails by throwing or by returning false. */
export interface JourneyStep {
  readonly name: string;
  run(page: Page): unknown;
  check?(page: Page): unknown;
}

/** The cookies, storage and headers that log the browser in to the site. */
export interface BrowserIdentity {
  readonly storageState: StorageState;
  readonly headers: readonly (readonly [name: string, value: string])[];
  /** The only origins that receive `headers`, since those may contain credentials. */
  readonly origins: readonly string[];
}

/** Host patterns, with wildcards. Without `allow`, every host that is not blocked is reachable. */
export interface HostLists {
  readonly block: readonly string[];
  readonly allow?: readonly string[];
}

/** The conditions under which pages are loaded. They are the same for every variant. */
export interface TestConditions {
  /** The base settings. They define how origins are reached, and every variant is derived from them. */
  readonly settings: Settings;
  readonly devices: readonly DeviceName[];
  readonly network: { readonly label: string; readonly link: NetworkConditions | null };
  readonly live: boolean;
  /** A page may end up at another page than the one that was asked for. */
  readonly allowRedirect: boolean;
  readonly hosts: HostLists;
  readonly identity: BrowserIdentity;
  /** CSS selectors of the elements that are left out of the comparison. */
  readonly ignore: readonly string[];
  readonly steps: readonly JourneyStep[];
  /** How long a page may take to load. */
  readonly timeoutMs: number;
  /** How long a page must be idle to count as finished. */
  readonly settleMs: number;
  readonly env: NodeJS.ProcessEnv;
  readonly extraRoots: readonly string[];
  readonly filters: readonly Filter[];
}

/** One URL on one device. */
export interface PageTarget {
  readonly url: string;
  readonly device: DeviceName;
}

export function listTargets(urls: readonly string[], { devices }: TestConditions): PageTarget[] {
  return urls.flatMap((url) => devices.map((device) => ({ url, device })));
}

export function formatTarget({ url, device }: PageTarget): string {
  return `${url} (${device})`;
}

/** The timeout for what should be quick once a page has loaded: network idle, or one action of a journey step. */
export function actionTimeoutOf({ timeoutMs }: TestConditions): number {
  return Math.ceil(timeoutMs / 6);
}
