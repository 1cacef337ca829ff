import type { TabState } from '../model/tab-state.ts';
import type { TabVisit } from '../model/visit.ts';

export const ARM_DISPLAY_NAMES = { on: 'Optimized', off: 'Original' };

/** A label for the arm that the page was actually served in. */
export function ArmPill({ tabState: { arm }, visit }: { tabState: TabState; visit: TabVisit | undefined }) {
  if (visit?.failure) return <span class="pill failure">Not loaded</span>;
  return arm ? <span class={`pill ${arm}`}>{ARM_DISPLAY_NAMES[arm]}</span> : <span class="pill">Without Wax</span>;
}
