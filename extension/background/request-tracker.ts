import type { WebRequest } from 'webextension-polyfill';
import {
  ARM_HEADER,
  NOTICE_HEADER,
  parseArmHeader,
  parseTestHeader,
  TEST_HEADER,
  VIEW_HEADER,
  WAX_HEADER,
} from '../../shared/arm.ts';
import { withoutFragment } from '../model/hosts.ts';
import type { NavigationExchange } from '../model/visit.ts';

/** The tab id of requests that a site's service worker makes. */
export const NO_TAB = -1;
const MAX_ENTRIES = 100;

/** The first request of a navigation, before any redirect. */
export interface NavigationStart {
  readonly requestId: string;
  readonly url: string;
  readonly method: string;
  /** Not initiated by a web page: the URL was typed, bookmarked or opened by another program. */
  readonly byUser: boolean;
}

function headerValues(headers: WebRequest.HttpHeaders | undefined, name: string): string[] {
  return (headers ?? [])
    .filter((header) => header.name.toLowerCase() === name.toLowerCase())
    .map(({ value }) => value ?? '');
}

function setBounded<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): void {
  map.delete(key);
  map.set(key, value);
  for (const oldest of [...map.keys()].slice(0, -MAX_ENTRIES)) map.delete(oldest);
}

function take<Key, Value>(map: Map<Key, Value>, key: Key): Value | undefined {
  const value = map.get(key);
  map.delete(key);
  return value;
}

/** Tracks the request and the response of each navigation until its document is committed in a tab. */
export class RequestTracker {
  readonly #startsByTab = new Map<number, NavigationStart>();
  readonly #waxHeaderByRequest = new Map<string, string | undefined>();
  readonly #completed = new Map<string, NavigationExchange>();

  recordStart({ tabId, requestId, url, method, initiator }: WebRequest.OnBeforeRequestDetailsType): void {
    if (this.#startsByTab.get(tabId)?.requestId === requestId) return;
    setBounded(this.#startsByTab, tabId, { requestId, url, method, byUser: initiator === undefined });
  }

  recordRequest({ requestId, requestHeaders }: WebRequest.OnSendHeadersDetailsType): void {
    setBounded(this.#waxHeaderByRequest, requestId, headerValues(requestHeaders, WAX_HEADER)[0]);
  }

  recordResponse(details: WebRequest.OnResponseStartedDetailsType): void {
    const first = (name: string) => headerValues(details.responseHeaders, name)[0];
    setBounded(this.#completed, `${details.tabId} ${withoutFragment(details.url)}`, {
      method: details.method,
      sent: take(this.#waxHeaderByRequest, details.requestId),
      got: parseArmHeader(first(ARM_HEADER) ?? ''),
      viewId: first(VIEW_HEADER),
      enrolment: parseTestHeader(first(TEST_HEADER) ?? ''),
      notices: headerValues(details.responseHeaders, NOTICE_HEADER),
      fromCache: details.fromCache,
    });
  }

  takeStart(tabId: number): NavigationStart | undefined {
    return take(this.#startsByTab, tabId);
  }

  /** The tab's request for the page or, if there is none, the one that the site's service worker made for it. */
  takeExchange(tabId: number, url: string): NavigationExchange | undefined {
    const pageUrl = withoutFragment(url);
    return take(this.#completed, `${tabId} ${pageUrl}`) ?? take(this.#completed, `${NO_TAB} ${pageUrl}`);
  }
}
