// `wax compare`: compares two variants, writes the report, and sets the exit status.
import { join, resolve } from 'node:path';
import { Problem } from '../../base/problem.ts';
import { compareVariants } from '../../compare/compare.ts';
import { redactReport } from '../../compare/output/secrets.ts';
import { formatTerminalSummary } from '../../compare/output/terminal.ts';
import { writeOutputs } from '../../compare/output/write.ts';
import type { Report } from '../../compare/report.ts';
import { loadBaseline } from '../../compare/speed/baseline.ts';
import { parseBudget } from '../../compare/speed/budgets.ts';
import { listIdentitySecrets } from '../../compare/targets/identity.ts';
import { buildTestConditions, buildVariants, findPages, parsePageList, withHarness } from '../compare-setup.ts';
import { type CommandEnvironment, loadCommandEnvironment, printJson } from '../environment.ts';
import type { PageListFlags, TimingFlags, VariantFlags, VisitFlags } from '../flags/compare.ts';
import { createProgressLine, type ProgressLine, sanitizeForTerminal } from '../progress-line.ts';

const DEFAULT_TOLERANCE_PERCENT = 5;

export interface CompareFlags extends VisitFlags, PageListFlags, VariantFlags, TimingFlags {
  readonly budget?: readonly string[];
  readonly baseline?: string;
  readonly tolerance?: number;
}

function rejectIneffectiveFlags({ budget, baseline, tolerance, runs }: CompareFlags): void {
  if (budget && runs === 0) throw new Problem('--budget needs timed runs. Give --runs 1 or more.');
  if (baseline && runs < 2) throw new Problem('--baseline needs a confidence interval. Give --runs 2 or more.');
  if (tolerance !== undefined && !baseline) throw new Problem('--tolerance needs --baseline.');
}

/** Runs a comparison and writes its outputs. `report` is redacted, and `table` is its summary for a terminal. */
export async function runComparison(
  args: readonly string[],
  flags: CompareFlags,
  loadEnvironment: () => Promise<CommandEnvironment>,
  progress: ProgressLine,
): Promise<{ report: Report; table: string }> {
  rejectIneffectiveFlags(flags);
  const { runs, tolerance = DEFAULT_TOLERANCE_PERCENT } = flags;
  const pageList = parsePageList(args, flags);
  const budgets = flags.budget?.map(parseBudget);
  const environment = await loadEnvironment();
  const variants = await buildVariants(environment, flags);
  const conditions = await buildTestConditions(environment, flags, pageList);
  const baseline = flags.baseline ? loadBaseline(flags.baseline, tolerance / 100, conditions) : undefined;
  const folder = resolve(flags.out);

  const rawReport = await withHarness(conditions, async (harness) => {
    const urls = await findPages(harness, pageList, progress.showStatus);
    return compareVariants(harness, { urls, variants, runs, folder, budgets, baseline, onProgress: progress.show });
  }).finally(progress.clear);
  const secrets = listIdentitySecrets(conditions.identity);
  await writeOutputs(rawReport, folder, secrets);
  return { report: redactReport(rawReport, secrets), table: formatTerminalSummary(rawReport, secrets).trimEnd() };
}

export async function runCompareCommand(args: readonly string[], flags: CompareFlags): Promise<void> {
  const { report, table } = await runComparison(
    args,
    flags,
    () => loadCommandEnvironment(flags),
    createProgressLine(flags.progress),
  );
  for (const error of new Set(report.pages.flatMap((page) => page.error ?? [])))
    console.error(sanitizeForTerminal(error));
  if (flags.json) printJson(report);
  else console.log(`${table}\n\nThe report is ${join(resolve(flags.out), 'report.html')}`);
  process.exitCode = report.verdict.exitStatus;
}
