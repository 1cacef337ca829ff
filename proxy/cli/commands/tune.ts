// `wax tune`: searches for the fastest settings that break nothing, verifies them, and writes them to a file.
import { existsSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { pluralize } from '../../../shared/format.ts';
import { REDACTED, redactUrl } from '../../base/http/redaction.ts';
import { Problem } from '../../base/problem.ts';
import { compareVariants, prepareOutputFolder } from '../../compare/compare.ts';
import { listTargets } from '../../compare/conditions.ts';
import type { PageListFlags, TimingFlags, VisitFlags } from '../../compare/flags.ts';
import { redactReport } from '../../compare/output/secrets.ts';
import { formatTerminalSummary } from '../../compare/output/terminal.ts';
import { writeOutputs } from '../../compare/output/write.ts';
import { METRICS, type MetricName } from '../../compare/report.ts';
import { buildTestConditions, findPages, parsePageList, withHarness } from '../../compare/setup.ts';
import { parseMetricName } from '../../compare/speed/budgets.ts';
import { listIdentitySecrets } from '../../compare/targets/identity.ts';
import { exportOptimizedFiles } from '../../compare/tune/export.ts';
import { TuningSearch, type TuningTrial } from '../../compare/tune/search.ts';
import { tunedSettingsPathOf, writeTunedSettings } from '../../compare/tune/settings-file.ts';
import { createOffVariant } from '../../compare/variants.ts';
import { loadCommandEnvironment, printJson } from '../environment.ts';
import type { CommandFlags } from '../flags/compare.ts';
import { createProgressLine, sanitizeForTerminal } from '../progress-line.ts';

const HEADING = 'Written by wax tune';

interface TuneFlags extends CommandFlags, VisitFlags, PageListFlags, TimingFlags {
  readonly time: number;
  readonly metric: string;
  readonly export?: string;
}

function describeTrial(
  { change, outcome, detail, difference, bytesSaved = 0 }: TuningTrial,
  metric: MetricName,
): string {
  const { unit } = METRICS[metric];
  const formatSigned = (value: number, digits = 0): string => `${value > 0 ? '+' : ''}${value.toFixed(digits)}`;
  const formatValue = (value: number): string => formatSigned(value, unit === 'score' ? 3 : 0);
  const interval = difference && `(${formatValue(difference.low)} to ${formatValue(difference.high)})`;
  const measured =
    difference &&
    `${metric} ${formatValue(difference.estimate)}${unit === 'ms' ? ' ms' : ''} ${interval}, ${formatSigned(-bytesSaved)} bytes`;
  return sanitizeForTerminal(`${outcome.padEnd(8)} ${[change, measured, detail].filter(Boolean).join('; ')}`);
}

/** A trial's detail can quote a page or its URL. */
function redactDetail(detail: string, secrets: readonly string[]): string {
  return secrets.reduce((text, secret) => (secret ? text.replaceAll(secret, REDACTED) : text), redactUrl(detail));
}

function assertReplaceable(file: string, inUse: string | undefined): void {
  if (file === inUse || (existsSync(file) && !readFileSync(file, 'utf8').startsWith(`// ${HEADING}`)))
    throw new Problem(`Tuning would replace ${file}. Choose another folder with --out.`);
}

export async function runTuneCommand(args: readonly string[], flags: TuneFlags): Promise<void> {
  const deadline = Date.now() + flags.time * 1000;
  const { runs } = flags;
  const metric = parseMetricName(flags.metric);
  const pageList = parsePageList(args, flags);
  const environment = await loadCommandEnvironment(flags);
  const conditions = await buildTestConditions(environment, flags, pageList);
  const folder = resolve(flags.out);
  assertReplaceable(tunedSettingsPathOf(folder, environment.settingsFile), environment.settingsFile);
  await prepareOutputFolder(folder);

  const progress = createProgressLine(flags.progress);
  const onStatus = (message: string): void =>
    progress.show({ done: 0, total: 0, remainingMs: Math.max(0, deadline - Date.now()), message });
  const { search, report, exported } = await withHarness(conditions, async (harness) => {
    const urls = await findPages(harness, pageList, onStatus);
    const targets = listTargets(urls, conditions);
    const search = new TuningSearch(harness, { targets, metric, runs, deadline, onStatus });
    await search.run();

    // The winner of many trials looks better than it is (selection bias), so the reported results come from new runs.
    const variants = { a: createOffVariant(conditions.settings), b: search.variantOf(search.tuning) };
    const report = await compareVariants(harness, { urls, variants, runs, folder, onProgress: progress.show });
    const exportTo = report.verdict.same && flags.export;
    return {
      search,
      report,
      exported: exportTo ? await exportOptimizedFiles(harness, variants.b, targets, resolve(exportTo)) : undefined,
    };
  }).finally(progress.clear);
  const secrets = listIdentitySecrets(conditions.identity);
  await writeOutputs(report, folder, secrets);

  const { tuning } = search;
  const trials = search.trials.map((trial) => ({
    ...trial,
    detail: trial.detail && redactDetail(trial.detail, secrets),
  }));
  const { verdict } = redactReport(report, secrets);
  const table = trials.map((trial) => describeTrial(trial, metric));
  const summaryLines = [
    `${HEADING} on ${report.startedAt}, at ${conditions.network.label}.`,
    verdict.summary,
    '',
    ...table,
  ];
  const settingsFile = verdict.same ? await writeTunedSettings(folder, environment, tuning, summaryLines) : undefined;
  const result = { version: 1, metric, tuning, trials, verdict, settingsFile, exported };
  await writeFile(join(folder, 'tune.json'), `${JSON.stringify(result, null, 2)}\n`);

  process.exitCode = verdict.exitStatus;
  if (flags.json) return printJson(result);
  console.log(`${table.join('\n')}\n\n${formatTerminalSummary(report, secrets).trimEnd()}\n`);
  console.log(
    settingsFile ? `The settings are in ${settingsFile}` : 'The final comparison failed, so no settings were written.',
  );
  if (exported) console.log(`${pluralize(exported.length, 'optimized file')} went to ${resolve(flags.export ?? '')}`);
  console.log(`The report is ${join(folder, 'report.html')}`);
}
