// The probe script. It runs in an isolated world in each page: it shares the DOM, but the page's scripts cannot see or
// change it.
import { onCLS, onFCP, onLCP, onTTFB } from 'web-vitals';
import { type PageTimings, PROBE_NAME, type Probe } from '../probe-api.ts';
import { captureOutline } from './outline.ts';
import { scrollThrough, scrollWindowTo, waitForPaint, waitForStableDom } from './waiting.ts';

/** Total Blocking Time counts the part of each task that exceeds this duration. */
const LONG_TASK_MS = 50;

function watchTimings(): () => PageTimings {
  const vitals: Partial<Record<'ttfb' | 'fcp' | 'lcp' | 'cls', number>> = {};
  for (const observe of [onTTFB, onFCP, onLCP, onCLS]) {
    observe(({ name, value }) => Object.assign(vitals, { [name.toLowerCase()]: value }), { reportAllChanges: true });
  }
  const tasks: PerformanceEntry[] = [];
  const observer = new PerformanceObserver((list) => tasks.push(...list.getEntries()));
  observer.observe({ type: 'longtask', buffered: true });

  return () => {
    tasks.push(...observer.takeRecords());
    const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
    const blocking = tasks.map(({ startTime, duration }) => {
      const afterFirstPaint = startTime + duration - Math.max(startTime, vitals.fcp ?? Number.POSITIVE_INFINITY);
      return Math.max(0, afterFirstPaint - LONG_TASK_MS);
    });
    return {
      cls: 0,
      ...vitals,
      timeOrigin: performance.timeOrigin,
      domContentLoaded: navigation?.domContentLoadedEventStart,
      load: navigation?.loadEventStart,
      tbt: blocking.reduce((sum, time) => sum + time, 0),
    };
  };
}

/** This listener is registered first, so it can stop the event before the page's own listeners get it. */
function installResizeBlocker(): Probe['blockResizeEvents'] {
  let isBlocking = false;
  addEventListener('resize', (event) => isBlocking && event.stopImmediatePropagation(), true);
  return (isBlocked) => {
    isBlocking = isBlocked;
  };
}

function isInvalidSelector(selector: string): boolean {
  try {
    document.querySelector(selector);
    return false;
  } catch {
    return true;
  }
}

function listLinks(): string[] {
  return [...document.querySelectorAll('a[href]:not([download], [rel~=nofollow], [data-method])')].flatMap((link) =>
    link instanceof HTMLAnchorElement ? [link.href] : [],
  );
}

if (window === window.top) {
  const invalidSelectors: Probe['invalidSelectors'] = (selectors) => selectors.filter(isInvalidSelector);
  const timings = watchTimings();
  const blockResizeEvents = installResizeBlocker();
  const probe: Probe = {
    timings,
    blockResizeEvents,
    waitForPaint,
    waitForStableDom,
    scrollThrough,
    scrollWindowTo,
    captureOutline,
    invalidSelectors,
    listLinks,
  };
  Object.assign(globalThis, { [PROBE_NAME]: probe });
}
