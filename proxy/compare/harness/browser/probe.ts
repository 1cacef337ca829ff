// The probe script. It runs in an isolated world in each page: it shares the DOM, but the page's scripts cannot see or
// change it.
import { onFCP, onLCP, onTTFB } from 'web-vitals';
import { type PageTimings, PROBE_NAME, type Probe } from '../probe-api.ts';
import { watchLayoutShifts } from './layout-shifts.ts';
import { captureOutline } from './outline.ts';
import { scrollThrough, scrollWindowTo, waitForPaint, waitForStableDom } from './waiting.ts';

/** Total Blocking Time counts the part of each task that exceeds this duration. */
const LONG_TASK_MS = 50;

/** Leaves out classes and later siblings, which change while the page loads. */
function selectorOf(element: Element): string {
  const { localName, id, parentElement } = element;
  if (id) return `${localName}#${CSS.escape(id)}`;
  if (!parentElement || element === document.body) return localName;
  const position = [...parentElement.children].filter((child) => child.localName === localName).indexOf(element) + 1;
  return `${selectorOf(parentElement)} > ${localName}${position > 1 ? `:nth-of-type(${position})` : ''}`;
}

function watchTimings(): () => PageTimings {
  const vitals: Partial<Record<'ttfb' | 'fcp' | 'lcp', number>> = {};
  for (const observe of [onTTFB, onFCP, onLCP]) {
    observe(({ name, value }) => Object.assign(vitals, { [name.toLowerCase()]: value }), { reportAllChanges: true });
  }
  let lcpElement: PageTimings['lcpElement'];
  onLCP(
    ({ entries }) => {
      const { element, size = 0 } = entries.at(-1) ?? {};
      lcpElement = element ? { selector: selectorOf(element), size } : undefined;
    },
    { reportAllChanges: true },
  );
  const readLayoutShift = watchLayoutShifts();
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
      cls: readLayoutShift(),
      lcpElement,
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
