import type { RumResults } from '../../shared/api/results.ts';
import { VITAL_NAMES } from '../../shared/vitals.ts';
import type { Sample } from './samples.ts';

type Cell = string | number | boolean | undefined;

function formatCell(value: Cell): string {
  if (typeof value === 'number') return String(Number(value.toFixed(4)));
  // A spreadsheet evaluates text that starts like a formula.
  const text = String(value ?? '').replace(/^[=+@-]/, "'$&");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function formatTable(rows: readonly Cell[][]): string {
  return rows.map((row) => `${row.map(formatCell).join(',')}\r\n`).join('');
}

/** One row for each test, group and vital. */
export function resultsCsv({ tests }: RumResults): string {
  const heading = 'test group visitors metric count median p75 difference low high verdict warnings'.split(' ');
  const rows = tests.flatMap(({ id, groups, warnings }) =>
    groups.flatMap(({ name, visitors, metrics }) =>
      VITAL_NAMES.map((vital): Cell[] => {
        const { count, median, p75, difference, verdict } = metrics[vital];
        const interval = [difference?.estimate, difference?.low, difference?.high];
        return [id, name, visitors, vital, count, median, p75, ...interval, verdict, warnings.join(' ')];
      }),
    ),
  );
  return formatTable([heading, ...rows]);
}

/** One row for each page view. */
export function samplesCsv(samples: readonly Sample[]): string {
  const rows = samples.map(({ time, test, group, pinned, visitor, vitals }): Cell[] => {
    return [new Date(time).toISOString(), test, group, pinned, visitor, ...VITAL_NAMES.map((vital) => vitals[vital])];
  });
  return formatTable([['time', 'test', 'group', 'pinned', 'visitor', ...VITAL_NAMES], ...rows]);
}
