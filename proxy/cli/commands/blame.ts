// `wax blame`: finds what breaks a page, and prints the settings that avoid it.

import { Problem } from '../../base/problem.ts';
import { type BlameCause, type BlameResult, blameFilters } from '../../compare/blame/blame.ts';
import { formatTarget, listTargets, type PageTarget } from '../../compare/conditions.ts';
import type { VariantFlags, VisitFlags } from '../../compare/flags.ts';
import type { Harness } from '../../compare/harness/harness.ts';
import { recordTarget, warmUpVariant } from '../../compare/harness/visit/prepare.ts';
import { ReferencePage } from '../../compare/reference.ts';
import type { Difference, PerSide } from '../../compare/report.ts';
import { buildTestConditions, buildVariants, findPages, parsePageList, withHarness } from '../../compare/setup.ts';
import type { Variant } from '../../compare/variants.ts';
import { loadCommandEnvironment, printJson } from '../environment.ts';
import type { CommandFlags } from '../flags/compare.ts';
import { createProgressLine, sanitizeForTerminal } from '../progress-line.ts';

const MAX_LISTED = 5;

type TargetBlame = PageTarget & BlameResult & { readonly warnings: readonly string[] };

function formatDifferences(differences: readonly Difference[]): string[] {
  const lines = differences.map(({ message, step }) => `  ${step ? `After "${step}": ` : ''}${message}`);
  return lines.length > MAX_LISTED
    ? [...lines.slice(0, MAX_LISTED), `  …and ${lines.length - MAX_LISTED} more.`]
    : lines;
}

function describeCause({ filters, resources, differences }: BlameCause): string[] {
  const filterNames = filters.length > 1 ? `${filters.join(' and ')} together` : filters.join();
  return [
    '',
    `Cause: ${filterNames}, on ${resources.join(' and ') || 'the page itself'}`,
    ...formatDifferences(differences),
  ];
}

function describeResult(result: TargetBlame): string[] {
  const { differences, causes, remedy, remaining, obstacle = '' } = result;
  if (differences.length === 0) return [`${formatTarget(result)}: no difference, so nothing is to blame.`];
  const lines = [`${formatTarget(result)} differs.`, ...causes.flatMap(describeCause)];
  if (causes.length > 0) {
    const positionHint = remedy.rules ? ', before any other rule' : '';
    lines.push(
      '',
      `To avoid it, add this to your settings${positionHint}:`,
      '',
      ...JSON.stringify(remedy, null, 2).split('\n'),
    );
  }
  if (remaining.length === 0)
    return [...lines, '', 'Proven: a run with these settings and all other filters enabled shows no difference.'];
  return [...lines, '', 'No cause was found for this:', ...formatDifferences(remaining), obstacle];
}

/** Stops at the first device on which the page differs, since the same remedy probably applies to the other devices. */
async function blameOnEachDevice(
  harness: Harness,
  url: string,
  { a, b }: PerSide<Variant>,
  onStatus: (message: string) => void,
): Promise<TargetBlame[]> {
  const results: TargetBlame[] = [];
  await harness.withVariant(a, async (referenceProxy) => {
    for (const target of listTargets([url], harness.conditions)) {
      onStatus(`Recording ${formatTarget(target)}`);
      const targetState = await recordTarget(harness, target, false);
      await warmUpVariant(harness, referenceProxy, targetState);
      const blameResult = await blameFilters(
        harness,
        await ReferencePage.create(harness, referenceProxy, targetState),
        b,
        onStatus,
      );
      results.push({ ...target, ...blameResult, warnings: [...targetState.warnings, ...b.warnings] });
      if (blameResult.differences.length > 0) return;
    }
  });
  return results;
}

export async function runBlameCommand(input: string, flags: VisitFlags & VariantFlags & CommandFlags): Promise<void> {
  const pageList = parsePageList([input], {});
  const environment = await loadCommandEnvironment(flags);
  const variants = await buildVariants(environment, flags);
  if (variants.b.arm === 'off') throw new Problem('Blame searches the filters of --b, and "off" has none.');

  const progress = createProgressLine(flags.progress);
  const results = await withHarness(await buildTestConditions(environment, flags, pageList), async (harness) => {
    const [url = ''] = await findPages(harness, pageList, progress.showStatus);
    return blameOnEachDevice(harness, url, variants, progress.showStatus);
  }).finally(progress.clear);

  const warnings = [...new Set(results.flatMap((result) => result.warnings))];
  if (flags.json) printJson({ version: 1, pages: results });
  else
    console.log(
      [...results.flatMap(describeResult), ...warnings.map((text) => `Note: ${text}`)]
        .map(sanitizeForTerminal)
        .join('\n'),
    );
  process.exitCode = results.some(({ differences }) => differences.length > 0) ? 1 : 0;
}
