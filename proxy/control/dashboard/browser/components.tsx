// Small components and formatters that several tabs use. Preact inserts every value as text, never as HTML.
import type { ComponentChildren } from 'preact';

interface CardProps {
  readonly title: string;
  /** Shown to the right of the title. */
  readonly aside?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function DashboardCard({ title, aside, children }: CardProps) {
  return (
    <section class="card" aria-label={title}>
      <header class="row">
        <h2 class="grow">{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function StatTile({
  label,
  value,
  hint,
  valueClass,
}: {
  label: string;
  value: string;
  hint: string;
  valueClass?: string;
}) {
  return (
    <div class="card tile">
      <h2>{label}</h2>
      <strong class={valueClass}>{value}</strong>
      <span class="quiet">{hint}</span>
    </div>
  );
}

interface TableProps {
  /** A heading that starts with `>` marks a numeric, right-aligned column. */
  readonly columns: readonly string[];
  readonly empty: string;
  readonly children: readonly ComponentChildren[];
}

export function DataTable({ columns, empty, children }: TableProps) {
  if (children.length === 0) return <p class="empty">{empty}</p>;
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} class={column.startsWith('>') ? 'number' : undefined}>
                {column.replace('>', '')}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

/** Two shares of a total, side by side: the first in the accent colour, the second in grey. */
export function StackedBar({ first, second = 0, total }: { first: number; second?: number; total: number }) {
  const width = (part: number) => ({ width: `${(100 * Math.max(0, part)) / (total || 1)}%` });
  return (
    <span class="bar" aria-hidden="true">
      <span class="honey" style={width(first)} />
      <span class="grey" style={width(second)} />
    </span>
  );
}

export function ChartLegend({ primary, secondary }: { primary: string; secondary: string }) {
  return (
    <span class="legend quiet">
      <i class="honey" /> {primary} <i class="grey" /> {secondary}
    </span>
  );
}

export function ErrorNotice({ error }: { error: Error | undefined }) {
  return error ? (
    <p class="notice problem" role="alert">
      {error.message}
    </p>
  ) : null;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en');
}

export function formatShare(part: number, total: number): string {
  return total > 0 ? `${Math.round((100 * part) / total)}%` : '–';
}

export function formatClockTime(time: string): string {
  return new Date(time).toLocaleTimeString('en-GB');
}
