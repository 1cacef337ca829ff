// The panel's table of console errors, original beside optimized.
import type { TabVisit, VisitsByArm } from '../model/visit.ts';
import { ARM_DISPLAY_NAMES } from '../ui/ArmPill.tsx';

/** How often this error occurred, or all errors if `text` is absent. Undefined for an arm that has not been loaded. */
function countErrors(visit: TabVisit | undefined, text?: string): number | undefined {
  const errors = visit?.report?.errors.filter((error) => text === undefined || error.text === text);
  return errors?.reduce((sum, { count }) => sum + count, 0);
}

export function ConsoleErrorsTable({ arms: { on, off }, origin }: { arms: VisitsByArm; origin: string }) {
  const texts = new Set([on, off].flatMap((visit) => visit?.report?.errors.map(({ text }) => text) ?? []));
  const rows = [...texts]
    .map((text) => ({ text, isNew: countErrors(off, text) === 0 }))
    .sort((a, b) => Number(b.isNew) - Number(a.isNew));

  return (
    <section class="card" aria-label="Console errors">
      <table class="errors">
        <thead>
          <tr>
            <th scope="col">
              <h2>Console errors</h2>
            </th>
            <th scope="col">{ARM_DISPLAY_NAMES.off}</th>
            <th scope="col">{ARM_DISPLAY_NAMES.on}</th>
          </tr>
        </thead>
        <tbody>
          {rows.map(({ text, isNew }) => (
            <tr key={text}>
              <th scope="row">
                {isNew && <span class="pill failure">Only when optimized</span>}
                <code>{text.replaceAll(`${origin}/`, '/')}</code>
              </th>
              <td>{countErrors(off, text) ?? '–'}</td>
              <td class={isNew ? 'bad' : undefined}>{countErrors(on, text) ?? '–'}</td>
            </tr>
          ))}
          {rows.length === 0 && (
            <tr>
              <th scope="row">None so far</th>
              <td>{countErrors(off) ?? '–'}</td>
              <td>{countErrors(on) ?? '–'}</td>
            </tr>
          )}
        </tbody>
      </table>
    </section>
  );
}
