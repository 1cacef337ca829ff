import { type Metric, onCLS, onFCP, onINP, onLCP, onTTFB } from 'web-vitals';
import { PAGE_ERROR_EVENT } from '../model/messages.ts';
import { type ContentScriptReport, MAX_ERROR_LENGTH, MAX_ERRORS, type WebVitalName } from '../model/visit.ts';

const BATCH_DELAY_MS = 100;

function isFromCache({ deliveryType, transferSize }: PerformanceResourceTiming & { deliveryType?: string }): boolean {
  return deliveryType === 'cache' && transferSize === 0;
}

/** Collects the page's web vitals and errors, and calls `send` with the complete report after each change. */
export function observePage(send: (report: ContentScriptReport) => void): void {
  const vitals: Partial<Record<WebVitalName, number>> = {};
  const errors = new Map<string, number>();
  let isScheduled = false;

  function report(): void {
    isScheduled = false;
    const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
    const resources = performance.getEntriesByType('resource') as PerformanceResourceTiming[];
    // A resource that is used twice comes from the cache the second time, even in a first view.
    const firstUses = resources.filter(
      (resource, index) => resources.findIndex(({ name }) => name === resource.name) === index,
    );
    const loadTime = navigation?.loadEventStart || undefined;
    send({
      vitals,
      errors: [...errors].map(([text, count]) => ({ text, count })),
      startedAt: performance.timeOrigin,
      loadedAt: loadTime && performance.timeOrigin + loadTime,
      warm: firstUses.some(
        (resource) => isFromCache(resource) && resource.startTime < (loadTime ?? Number.POSITIVE_INFINITY),
      ),
      hasServiceWorker: Boolean(navigator.serviceWorker?.controller),
    });
  }

  function scheduleReport(): void {
    if (!isScheduled) setTimeout(report, BATCH_DELAY_MS);
    isScheduled = true;
  }

  function recordVital({ name, value, navigationType }: Metric): void {
    // A restore from the back/forward cache is not a page load, and says nothing about either arm.
    if (navigationType !== 'back-forward-cache') vitals[name] = value;
    scheduleReport();
  }

  for (const observe of [onTTFB, onFCP, onLCP, onCLS, onINP]) observe(recordVital, { reportAllChanges: true });
  addEventListener('load', scheduleReport);
  addEventListener('pageshow', scheduleReport);
  document.addEventListener(PAGE_ERROR_EVENT, (event) => {
    // The page can dispatch this event too, so its detail is untrusted.
    const { detail } = event as CustomEvent<unknown>;
    if (typeof detail !== 'string') return;
    // Strip the version from optimized URLs, so that the same error has the same text in both arms.
    const text = detail.slice(0, MAX_ERROR_LENGTH).replace(/[?&]wax-srv=[\w-]+/g, '');
    if (errors.size >= MAX_ERRORS && !errors.has(text)) return;
    errors.set(text, (errors.get(text) ?? 0) + 1);
    scheduleReport();
  });
}
