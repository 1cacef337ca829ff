// Forwards the page's errors to the content script. Runs in the page's main world, the only one that sees its
// exceptions and console.

import { PAGE_ERROR_EVENT } from '../model/messages.ts';
import { MAX_ERROR_LENGTH } from '../model/visit.ts';

function describeValue(value: unknown): string {
  // Objects are not serialized: that would run their getters, and could change the page's behaviour.
  if (value instanceof Error) return `${value.name}: ${value.message}`;
  return Object(value) === value ? Object.prototype.toString.call(value) : String(value);
}

function forwardError(values: readonly unknown[]): void {
  try {
    const detail = values.map(describeValue).join(' ').slice(0, MAX_ERROR_LENGTH);
    document.dispatchEvent(new CustomEvent(PAGE_ERROR_EVENT, { detail }));
  } catch {
    // A value that cannot be converted to text must not make the page's `console.error` call throw.
  }
}

function resourceUrlOf(element: Element): string {
  if (element instanceof HTMLImageElement) return element.currentSrc;
  const url = element.getAttribute('src') ?? element.getAttribute('href');
  return url && URL.canParse(url, document.baseURI) ? new URL(url, document.baseURI).href : element.localName;
}

console.error = new Proxy(console.error, {
  apply(original, self, values) {
    forwardError(values);
    return Reflect.apply(original, self, values);
  },
});

// A resource's error event does not bubble, but it can be captured.
addEventListener(
  'error',
  (event) =>
    forwardError(event.target instanceof Element ? ['Failed to load', resourceUrlOf(event.target)] : [event.message]),
  true,
);
addEventListener('unhandledrejection', (event) => forwardError(['Uncaught (in promise)', event.reason]));
addEventListener('securitypolicyviolation', (event) => {
  if (event.disposition === 'enforce')
    forwardError([`Blocked by the page’s ${event.effectiveDirective} policy:`, event.blockedURI]);
});
