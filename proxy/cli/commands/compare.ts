// `wax compare`: compares two variants, writes the report, and sets the exit status.
import { join, resolve } from 'node:path';
import { exitOnCancelMessage } from '../../base/cancellation.ts';
import type { CompareFlags } from '../../compare/flags.ts';
import { runComparison } from '../../compare/run-comparison.ts';
import { loadCommandEnvironment, printJson } from '../environment.ts';
import type { CommandFlags } from '../flags/compare.ts';
import { createProgressLine, sanitizeForTerminal } from '../progress-line.ts';

export async function runCompareCommand(
  args: readonly string[],
  flags: CompareFlags & CommandFlags,
  blameFlags: readonly string[],
): Promise<void> {
  exitOnCancelMessage();
  const { report, table } = await runComparison(
    args,
    flags,
    () => loadCommandEnvironment(flags),
    createProgressLine(flags.progress),
    blameFlags,
  );
  for (const error of new Set(report.pages.flatMap((page) => page.error ?? [])))
    console.error(sanitizeForTerminal(error));
  if (flags.json) printJson(report);
  else console.log(`${table}\n\nThe report is ${join(resolve(flags.out), 'report.html')}`);
  process.exitCode = report.verdict.exitStatus;
}
