// Runs in an instrumented view, and reports the page's layout to Wax.
import { type LayoutBeacon, MARK_ATTRIBUTE, STRUCTURE_COMMENT } from '../layout-beacon.ts';
import { findFold, mediaSize } from './first-screen.ts';
import { measureImages } from './images.ts';

/** One beacon is sent early, since the visitor may leave. The second includes what scripts did after the load event. */
const REPORT_AFTER_MS = [50, 2500];
const MAX_ROOT_CLASSES = 40;

/** Reads and removes Wax's marker attributes, so that the page's own scripts see the origin's markup. */
function collectMarks(): { marks: Map<Element, string>; shape?: string } {
  const marks = new Map<Element, string>();
  for (const element of document.querySelectorAll(`[${MARK_ATTRIBUTE}]`)) {
    marks.set(element, element.getAttribute(MARK_ATTRIBUTE) ?? '');
    element.removeAttribute(MARK_ATTRIBUTE);
  }
  const comments = document.createNodeIterator(document, NodeFilter.SHOW_COMMENT);
  for (let node = comments.nextNode(); node; node = comments.nextNode()) {
    if (!node.nodeValue?.startsWith(STRUCTURE_COMMENT)) continue;
    node.parentNode?.removeChild(node);
    return { marks, shape: node.nodeValue.slice(STRUCTURE_COMMENT.length) };
  }
  return { marks };
}

/** Observes the largest contentful paint. In a browser without that API, uses the largest image above the fold. */
function watchLargest(onChange: () => void): (marks: Map<Element, string>) => LayoutBeacon['largest'] {
  const type = 'largest-contentful-paint';
  if (!PerformanceObserver.supportedEntryTypes.includes(type)) {
    const areaOf = (element: Element): number => {
      const { top, width, height } = element.getBoundingClientRect();
      return element.localName === 'img' && top + scrollY < innerHeight ? width * height : 0;
    };
    return (marks) => {
      const [largest] = [...marks.keys()].filter(areaOf).sort((a, b) => areaOf(b) - areaOf(a));
      return largest && { mark: marks.get(largest) };
    };
  }
  let last: LargestContentfulPaint | undefined;
  new PerformanceObserver((list) => {
    last = list.getEntries().at(-1) as LargestContentfulPaint;
    onChange();
  }).observe({ type, buffered: true });
  return (marks) => {
    if (!last?.url.startsWith('http')) return undefined;
    return last.element?.localName === 'img' ? { mark: marks.get(last.element) } : { url: last.url };
  };
}

/** Routers that keep the route in the fragment begin it with `/` or `!`. Any other fragment is a place in the same page. */
function currentRoute(): string {
  return location.pathname + location.search + (/^#[/!]./.test(location.hash) ? location.hash : '');
}

function measureLayout(reportUrl: string): void {
  let page: ReturnType<typeof collectMarks> | undefined;
  let images: LayoutBeacon['images'] = {};
  let sent = '';
  const route = currentRoute();
  const largestAmong = watchLargest(() => report());

  function report(): void {
    // In a frame the viewport is not the screen's, and a background tab may not be fully laid out.
    if (!page?.shape || window !== window.top || document.hidden) return;
    const { marks, shape } = page;
    // After a client-side navigation the browser shows another page than the one that the beacon would be filed under.
    const removed = [...marks.keys()].filter(({ isConnected }) => !isConnected);
    if (currentRoute() !== route || removed.length > marks.size / 2) return;
    images = measureImages(marks, images);
    const beacon: LayoutBeacon = {
      shape,
      window: { width: mediaSize('width'), height: mediaSize('height') },
      fold: findFold(marks),
      rootClasses: [...document.documentElement.classList, ...document.body.classList].slice(0, MAX_ROOT_CLASSES),
      largest: largestAmong(marks),
      images,
    };
    const text = JSON.stringify(beacon);
    if (text !== sent) navigator.sendBeacon(reportUrl, text);
    sent = text;
  }

  function begin(): void {
    page = collectMarks();
    for (const ms of REPORT_AFTER_MS) setTimeout(report, ms);
  }

  if (document.readyState === 'complete') begin();
  else addEventListener('load', begin);
}

const script = document.currentScript;
script?.remove();
measureLayout(script?.dataset.report ?? '');
