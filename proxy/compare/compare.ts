// Compares two variants on a list of pages. Writes the images to the output folder, and returns the report that refers
// to them.
import { mkdir, readdir, rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { CONFIDENCE_LEVEL } from '../../shared/statistics/means.ts';
import { VERSION } from '../base/package.ts';
import { errorCodeOf, Problem } from '../base/problem.ts';
import { comparePage } from './compare-page.ts';
import { listTargets } from './conditions.ts';
import { DEVICES } from './harness/devices.ts';
import type { Harness } from './harness/harness.ts';
import { isOverloaded, measureLoad } from './machine-load.ts';
import { createImageSaver, REPORT_IMAGE_FOLDER } from './output/images.ts';
import { listPageTasks, type ProgressListener, ProgressTracker } from './progress.ts';
import { type PageResult, type PerSide, REPORT_VERSION, type Report, type ReportConditions } from './report.ts';
import { type Baseline, checkBaseline } from './speed/baseline.ts';
import { type Budget, checkBudgets } from './speed/budgets.ts';
import { describeVariant, type Variant } from './variants.ts';
import { computeReportVerdict } from './verdict.ts';

const REPORT_IMAGE_NAME = /^\d+-(?:desktop|phone)-.*\.(?:png|jpg)$/;

export interface ComparisonSpec {
  readonly urls: readonly string[];
  readonly variants: PerSide<Variant>;
  readonly runs: number;
  readonly folder: string;
  readonly budgets?: readonly Budget[];
  readonly baseline?: Baseline;
  readonly onProgress?: ProgressListener;
}

/** Creates the output folder. It may hold the user's own files, so only the images of an earlier report are removed. */
export async function prepareOutputFolder(folder: string): Promise<void> {
  const imageFolder = join(folder, REPORT_IMAGE_FOLDER);
  try {
    await mkdir(imageFolder, { recursive: true });
    for (const name of await readdir(imageFolder)) {
      if (REPORT_IMAGE_NAME.test(name)) await rm(join(imageFolder, name));
    }
  } catch (error) {
    throw new Problem(`Wax cannot write to ${folder} (${errorCodeOf(error)}). Choose another folder with --out.`);
  }
}

async function describeConditions({ conditions, browserSession }: Harness, runs: number): Promise<ReportConditions> {
  const devices = conditions.devices.map((name) => {
    const { width, height, scale } = DEVICES[name];
    return { name, width, height, scale };
  });
  const load = await measureLoad();
  return {
    network: conditions.network,
    runs,
    confidence: CONFIDENCE_LEVEL,
    replay: !conditions.live,
    devices,
    browser: `Chrome ${browserSession.browser.version()}`,
    machine: { platform: process.platform, cores: availableParallelism(), load },
    blocked: [...conditions.hosts.block],
    allowed: conditions.hosts.allow ? [...conditions.hosts.allow] : null,
  };
}

function collectRunWarnings({ replay, runs, machine }: ReportConditions): string[] {
  const isBusy = runs > 0 && isOverloaded(machine);
  return [
    !replay &&
      "Live mode: the variants may have received different content, and responses from Wax's cache skip the origin's latency.",
    runs === 1 && 'One run gives no confidence interval, so every speed verdict is inconclusive.',
    isBusy &&
      `The machine was busy (load ${machine.load} on ${machine.cores} cores), so timings are slower and noisier.`,
  ].filter((warning) => warning !== false);
}

async function comparePages(harness: Harness, spec: ComparisonSpec): Promise<PageResult[]> {
  const { urls, variants, runs, folder, onProgress = () => {} } = spec;
  const targets = listTargets(urls, harness.conditions);
  const tasks = listPageTasks(runs);
  const progress = new ProgressTracker(
    targets.flatMap(() => tasks),
    onProgress,
  );
  const pages: PageResult[] = [];
  await harness.withVariant(variants.a, (a) =>
    harness.withVariant(variants.b, async (b) => {
      for (const target of targets) {
        const saveImage = createImageSaver(folder, `${urls.indexOf(target.url) + 1}-${target.device}`);
        // If the page failed to load on one device, do not make the user wait for the same failure on the next.
        const failed = pages.find(({ url, error }) => url === target.url && error && !harness.conditions.steps.length);
        pages.push(
          failed
            ? { ...failed, ...target }
            : await comparePage({ harness, variantProxies: { a, b }, target, runs, progress, saveImage }),
        );
        progress.skipTo(pages.length * tasks.length);
      }
    }),
  );
  progress.report('Writing the report');
  return pages;
}

export async function compareVariants(harness: Harness, spec: ComparisonSpec): Promise<Report> {
  const { variants, runs, folder, budgets = [], baseline } = spec;
  const startedAt = new Date();
  await prepareOutputFolder(folder);
  const pages = await comparePages(harness, spec);

  const conditions = await describeConditions(harness, runs);
  const checks = baseline ? checkBaseline(baseline, pages) : [];
  const unchecked = pages.filter(
    (page) => baseline && page.first && !checks.some(({ url, device }) => url === page.url && device === page.device),
  );
  for (const page of unchecked)
    page.warnings.push('This page is not in the baseline, so it was not checked against the baseline.');
  const results = {
    variants: { a: describeVariant(variants.a), b: describeVariant(variants.b) },
    pages,
    budgets: checkBudgets(budgets, pages),
    baseline: baseline && { file: baseline.file, startedAt: baseline.report.startedAt, checks },
  };
  const warnings = [variants.a, variants.b, harness.browserSession, harness].flatMap((source) => [...source.warnings]);
  return {
    version: REPORT_VERSION,
    waxVersion: VERSION,
    startedAt: startedAt.toISOString(),
    durationMs: Date.now() - startedAt.getTime(),
    verdict: computeReportVerdict(results),
    conditions,
    ...results,
    warnings: [...new Set([...collectRunWarnings(conditions), ...warnings])],
  };
}
