// Collects a page's errors: uncaught exceptions, console errors, failed requests and CSP violations.
import type { BrowserContext } from 'playwright-core';
import { extractParameters } from '../../../plan/request/wax-params.ts';
import type { HostLists } from '../../conditions.ts';
import type { Difference } from '../../report.ts';
import { isUrlBlocked } from '../hosts.ts';
import { endpointOf } from './network-idle.ts';

const MAX_ERRORS = 500;
const MAX_MESSAGE_LENGTH = 300;

export interface CapturedPageError extends Pick<Difference, 'kind' | 'message' | 'url'> {
  /** Identifies the same error across runs and variants. */
  readonly key: string;
}

/**
 * Removes the parts of a message that vary with optimization or time: queries, hashes, source positions, ids and
 * timestamps.
 */
export function normalizeErrorMessage(text: string): string {
  return text
    .replace(/(https?:\/\/[^\s?'")]*)\?[^\s'")]*/g, '$1')
    .replace(/sha(?:256|384|512)-[\w+/=-]+/g, 'hash')
    .replace(/\b[\da-f]{8,}\b|\d+/gi, '0');
}

function createPageError(kind: CapturedPageError['kind'], prefix: string, text: string): CapturedPageError {
  const line = text.split('\n', 1)[0] ?? '';
  return {
    kind,
    key: `${kind} ${normalizeErrorMessage(line).slice(0, MAX_MESSAGE_LENGTH)}`,
    message: `${prefix}: ${line.slice(0, MAX_MESSAGE_LENGTH)}`,
  };
}

/** Returns an array that grows as the pages of the browser context report errors. */
export function watchPageErrors(context: BrowserContext, hosts: HostLists): CapturedPageError[] {
  const pageErrors: CapturedPageError[] = [];
  const add = (pageError: CapturedPageError): void => {
    if (pageErrors.length < MAX_ERRORS && !pageErrors.some(({ key }) => key === pageError.key))
      pageErrors.push(pageError);
  };
  const addRequestFailure = (requestUrl: string, cause: string): void => {
    if (!requestUrl.startsWith('http') || isUrlBlocked(hosts, requestUrl)) return;
    const url = extractParameters(requestUrl).rest;
    add({ kind: 'request', key: `request ${endpointOf(url)}`, url, message: `A request fails (${cause}): ${url}` });
  };

  context.on('weberror', (event) => {
    const { name, message } = event.error();
    add(createPageError('exception', 'A new exception', name ? `${name}: ${message}` : message));
  });
  context.on('console', (entry) => {
    const text = entry.text();
    const isCspViolation = /Content.Security.Policy/i.test(text) && /violates|refused/i.test(text);
    if (isCspViolation) add(createPageError('csp', 'A new Content Security Policy violation', text));
    // Chrome also logs each failed request to the console. Those are collected below.
    else if (entry.type() === 'error' && !text.startsWith('Failed to load resource'))
      add(createPageError('console', 'A new console error', text));
  });
  context.on('response', (response) => {
    if (response.status() >= 400) addRequestFailure(response.url(), `status ${response.status()}`);
  });
  context.on('requestfailed', (request) => {
    const cause = request.failure()?.errorText ?? '';
    // Pages abort requests on purpose, and a request blocked by CSP is already reported above.
    if (!/ERR_ABORTED|^csp$|BLOCKED_BY_CSP/.test(cause)) addRequestFailure(request.url(), cause);
  });
  return pageErrors;
}
