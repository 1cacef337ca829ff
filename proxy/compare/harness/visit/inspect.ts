// Loads a page, runs the journey if there is one, and takes a snapshot of what a visitor sees after each step.
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import type { ViewRecord } from '../../../../shared/api/control.ts';
import { errorMessageOf } from '../../../base/problem.ts';
import { extractParameters } from '../../../plan/request/wax-params.ts';
import type { JourneyStep } from '../../conditions.ts';
import type { Harness, VariantProxy } from '../harness.ts';
import type { PageOutline } from '../probe-api.ts';
import { type Observations, type Observer, type StepOutcome, startObservers } from './observer.ts';
import type { ProbedTab } from './tab.ts';
import { BrowserVisit, MAX_PAGE_HEIGHT, type TargetState, type VisitOptions } from './visit.ts';

const MAX_PAGE_WIDTH = 4000;

export interface PageSnapshot {
  readonly outline: PageOutline;
  readonly png: Buffer;
  readonly observations: Observations;
}

export interface PageInspection {
  /** The page as first loaded, then after each step that was attempted. */
  readonly snapshots: readonly PageSnapshot[];
  readonly steps: readonly StepOutcome[];
  readonly record?: ViewRecord;
}

export interface InspectionOptions extends VisitOptions {
  /** An extra wait before each snapshot, which reveals content that changes over time. */
  readonly extraWaitMs?: number;
  readonly observers?: readonly Observer[];
}

export function screenshotSizeOf({ width, height }: PageOutline): { width: number; height: number } {
  return { width: Math.min(width, MAX_PAGE_WIDTH) || 1, height: Math.min(height, MAX_PAGE_HEIGHT) || 1 };
}

async function takeSnapshot(
  visit: BrowserVisit,
  tab: ProbedTab,
  extraWaitMs: number,
): Promise<Omit<PageSnapshot, 'observations'>> {
  const { settleMs, ignore, timeoutMs } = visit.harness.conditions;
  await sleep(extraWaitMs);
  const previousScrollTop = await tab.callProbe('scrollWindowTo', 0);
  await tab.callProbe('waitForStableDom', settleMs / 2, settleMs * 3);
  const outline = await tab.callProbe('captureOutline', ignore);
  await tab.callProbe('blockResizeEvents', true);
  const png = await tab.page.screenshot({
    fullPage: true,
    clip: { x: 0, y: 0, ...screenshotSizeOf(outline) },
    scale: 'css',
    animations: 'disabled',
    timeout: timeoutMs,
  });
  // The screenshot's `resize` event fires with the next frame.
  await tab.callProbe('waitForPaint');
  await tab.callProbe('blockResizeEvents', false);
  await tab.callProbe('scrollWindowTo', previousScrollTop);
  return { outline, png };
}

async function runStep(visit: BrowserVisit, tab: ProbedTab, step: JourneyStep): Promise<StepOutcome> {
  const attempt = async (): Promise<void> => {
    await step.run(tab.page);
    await visit.settle(tab);
    if ((await step.check?.(tab.page)) === false) throw new Error('its check returned false');
  };
  const failure = await visit.withTimeout(attempt().catch((error: unknown) => ({ error })));
  if (!failure) return { status: 'passed' };
  const lines = stripVTControlCharacters(errorMessageOf(failure.error)).split('\n');
  const awaited = lines.find((line) => line.includes('waiting for'))?.replace(/^\W+/, '');
  return { status: 'failed', error: [lines[0], awaited && `(${awaited})`].filter(Boolean).join(' ') };
}

function findViewId({ proxy }: VariantProxy, pageUrl: string, since: number): string | undefined {
  const views = proxy.views.list().filter(({ time }) => time >= since);
  const url = extractParameters(pageUrl.split('#', 1)[0] ?? pageUrl).rest;
  // A script may have changed the URL. Then use the earliest view: the page's comes before those of its frames.
  return (views.find((view) => view.url === url) ?? views.at(-1))?.id;
}

export function inspectPage(
  harness: Harness,
  variantProxy: VariantProxy,
  targetState: TargetState,
  options: InspectionOptions,
): Promise<PageInspection> {
  return BrowserVisit.run(harness, variantProxy, targetState, options, async (visit) => {
    const snapshots: PageSnapshot[] = [];
    const steps: StepOutcome[] = [];
    const tab = await visit.openTab();
    const readObservations = await visit.withTimeout(startObservers(options.observers ?? [], visit, tab));
    const addSnapshot = async (): Promise<void> => {
      const snapshot = await visit.withTimeout(takeSnapshot(visit, tab, options.extraWaitMs ?? 0));
      snapshots.push({ ...snapshot, observations: await visit.withTimeout(readObservations(steps.at(-1))) });
    };

    const startedAt = Date.now();
    await visit.load(tab, 'first');
    const viewId = findViewId(variantProxy, tab.page.url(), startedAt);
    await visit.scrollThrough(tab);
    await addSnapshot();
    const record = viewId === undefined ? undefined : variantProxy.proxy.views.get(viewId);

    for (const [index, step] of harness.conditions.steps.entries()) {
      if (steps.some(({ status }) => status === 'failed')) {
        steps.push({ status: 'skipped' });
        continue;
      }
      const pageUrl = tab.page.url();
      visit.enterPhase(`step ${index + 1}`);
      steps.push(await runStep(visit, tab, step));
      // Scroll only after a navigation. Otherwise it would close a menu that the step has opened.
      if (tab.page.url() !== pageUrl) await visit.scrollThrough(tab);
      await addSnapshot();
    }
    return { snapshots, steps, record };
  });
}
