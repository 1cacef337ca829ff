// One timed run: a first view and a repeat view. It only collects data; CPU-heavy analysis waits until all runs are
// over.
import { setTimeout as sleep } from 'node:timers/promises';
import type { CDPSession } from 'playwright-core';
import type { RequestEntry, ViewName } from '../../report.ts';
import type { Harness, VariantProxy } from '../harness.ts';
import { isUrlBlocked } from '../hosts.ts';
import type { PageTimings } from '../probe-api.ts';
import { endpointOf } from './network-idle.ts';
import { NetworkLog } from './network-log.ts';
import type { CapturedPageError } from './page-errors.ts';
import type { ProbedTab } from './tab.ts';
import { BrowserVisit, type TargetState } from './visit.ts';

const SCREENCAST_OPTIONS = { format: 'jpeg', quality: 70, maxWidth: 400, maxHeight: 400 } as const;
/** Only the last frame in each interval of this length is kept. */
const FRAME_MS = 30;
const PAINT_ATTEMPTS = 10;
const PAINT_PAUSE_MS = 300;

export interface ScreencastFrame {
  readonly timeMs: number;
  /** A JPEG, in base64. */
  readonly data: string;
}

/** The data collected in one view. Timings, requests and frames are relative to the start of the navigation. */
export interface ViewTrace {
  readonly startedAt: number;
  readonly timings: Omit<PageTimings, 'timeOrigin'>;
  readonly requests: readonly RequestEntry[];
  readonly frames: readonly ScreencastFrame[];
}

export interface TimedRun {
  readonly views: Readonly<Partial<Record<ViewName, ViewTrace>>>;
  readonly pageErrors: readonly CapturedPageError[];
}

/** Starts a screencast, and returns an array that gets a frame for each change of the screen, with its epoch time. */
async function startScreencast(session: CDPSession): Promise<ScreencastFrame[]> {
  const frames: ScreencastFrame[] = [];
  session.on('Page.screencastFrame', ({ data, metadata, sessionId }) => {
    session.send('Page.screencastFrameAck', { sessionId }).catch(() => {});
    const timeMs = (metadata.timestamp ?? Date.now() / 1000) * 1000;
    const last = frames.at(-1);
    if (last?.data === data) return;
    if (last && Math.floor(last.timeMs / FRAME_MS) === Math.floor(timeMs / FRAME_MS)) frames.pop();
    frames.push({ timeMs, data });
  });
  await session.send('Page.startScreencast', SCREENCAST_OPTIONS);
  return frames;
}

/**
 * Rebases timings on `origin`. A script redirect resets the page's clock, but the visitor has been waiting since the
 * first request.
 */
function rebaseTimings(
  origin: number,
  { timeOrigin, tbt, cls, lcpElement, ...times }: PageTimings,
): ViewTrace['timings'] {
  const shifted = Object.entries(times).map(([name, time]) => [name, time && time + timeOrigin - origin]);
  return { ...Object.fromEntries(shifted), tbt, cls, lcpElement };
}

/**
 * Waits for the paint timings. On a busy machine a cached page can be idle before its first paint is reported. A blank
 * page never reports one.
 */
async function readTimingsAfterPaint(visit: BrowserVisit, tab: ProbedTab): Promise<PageTimings> {
  for (let attempt = 0; ; attempt++) {
    const timings = await visit.withTimeout(tab.callProbe('timings'));
    const hasPainted = timings.fcp !== undefined && timings.lcp !== undefined;
    if (hasPainted || attempt === PAINT_ATTEMPTS) return timings;
    await sleep(PAINT_PAUSE_MS);
  }
}

async function timeView(visit: BrowserVisit, view: ViewName): Promise<ViewTrace> {
  const { harness, targetState } = visit;
  const tab = await visit.openTab();
  const log = new NetworkLog();
  await log.watch(tab.session, visit.context);
  const frames = await startScreencast(tab.session);
  await harness.idle();

  await visit.load(tab, view);
  const timings = await readTimingsAfterPaint(visit, tab);
  const startedAt = Math.min(timings.timeOrigin, log.startedAt ?? timings.timeOrigin);
  // Chrome requests the default favicon at an unpredictable time, possibly after the run.
  const isCounted = ({ url }: RequestEntry): boolean =>
    !isUrlBlocked(harness.conditions.hosts, url) &&
    !targetState.pollingEndpoints.has(endpointOf(url)) &&
    !url.endsWith('/favicon.ico');
  return {
    startedAt,
    timings: rebaseTimings(startedAt, timings),
    requests: (await log.entries(startedAt)).filter(isCounted),
    frames: frames.map(({ timeMs, data }) => ({ timeMs: timeMs - startedAt, data })),
  };
}

export function timeRun(
  harness: Harness,
  variantProxy: VariantProxy,
  targetState: TargetState,
  names: readonly ViewName[],
): Promise<TimedRun> {
  return BrowserVisit.run(harness, variantProxy, targetState, { mode: 'timed' }, async (visit) => {
    const views: Partial<Record<ViewName, ViewTrace>> = {};
    for (const name of names) views[name] = await timeView(visit, name);
    return { views, pageErrors: visit.pageErrors };
  });
}
