// Computes Cumulative Layout Shift. `web-vitals` drops shifts that follow an input, and with mobile emulation Chrome
// marks those of the first 500 ms as such. A timed view has no input, so every shift counts.

const MAX_GAP_MS = 1000;
const MAX_WINDOW_MS = 5000;

/** Returns a function that gives the score of the worst session window so far. */
export function watchLayoutShifts(): () => number {
  let current = { start: Number.NEGATIVE_INFINITY, end: Number.NEGATIVE_INFINITY, score: 0 };
  let worst = 0;
  const add = (entries: PerformanceEntryList): void => {
    for (const { startTime, value } of entries as LayoutShift[]) {
      const continues = startTime - current.end < MAX_GAP_MS && startTime - current.start < MAX_WINDOW_MS;
      if (!continues) current = { start: startTime, end: startTime, score: 0 };
      current.end = startTime;
      current.score += value;
      worst = Math.max(worst, current.score);
    }
  };
  const observer = new PerformanceObserver((list) => add(list.getEntries()));
  observer.observe({ type: 'layout-shift', buffered: true });
  return () => {
    add(observer.takeRecords());
    return worst;
  };
}
