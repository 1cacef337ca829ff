// A whole comparison, from its flags to its output files. `wax compare` and the library both run it.
import { resolve } from 'node:path';
import { Problem } from '../base/problem.ts';
import { compareVariants } from './compare.ts';
import type { CompareFlags } from './flags.ts';
import { buildBlameArguments } from './output/blame-command.ts';
import { redactReport } from './output/secrets.ts';
import { formatTerminalSummary } from './output/terminal.ts';
import { writeOutputs } from './output/write.ts';
import type { ProgressDisplay } from './progress.ts';
import type { Report } from './report.ts';
import {
  buildTestConditions,
  buildVariants,
  type CompareEnvironment,
  findPages,
  parsePageList,
  withHarness,
} from './setup.ts';
import { loadBaseline } from './speed/baseline.ts';
import { parseBudget } from './speed/budgets.ts';
import { listIdentitySecrets } from './targets/identity.ts';

const DEFAULT_TOLERANCE_PERCENT = 5;

function rejectIneffectiveFlags({ budget, baseline, tolerance, runs }: CompareFlags): void {
  if (budget && runs === 0) throw new Problem('--budget needs timed runs. Give --runs 1 or more.');
  if (baseline && runs < 2) throw new Problem('--baseline needs a confidence interval. Give --runs 2 or more.');
  if (tolerance !== undefined && !baseline) throw new Problem('--tolerance needs --baseline.');
}

/**
 * Runs a comparison and writes its outputs. `report` is redacted, and `table` is its summary for a terminal. With
 * `blameFlags`, they suggest a `wax blame` command for each page that differs.
 */
export async function runComparison(
  args: readonly string[],
  flags: CompareFlags,
  loadEnvironment: () => Promise<CompareEnvironment>,
  progress: ProgressDisplay,
  blameFlags?: readonly string[],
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
  if (blameFlags) {
    const login = pageList.urls.find(({ username }) => username);
    for (const page of rawReport.pages.filter(({ differences }) => differences.length > 0))
      page.blameArguments = buildBlameArguments(page, blameFlags, login);
  }
  const secrets = listIdentitySecrets(conditions.identity);
  await writeOutputs(rawReport, folder, secrets);
  return { report: redactReport(rawReport, secrets), table: formatTerminalSummary(rawReport, secrets).trimEnd() };
}
