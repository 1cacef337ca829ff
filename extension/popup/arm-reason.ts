import type { ArmReason } from '../../shared/arm.ts';
import { findTabEntry } from '../model/settings.ts';
import type { PopupState } from './state.ts';

const REASON_LABELS: Record<Exclude<ArmReason, 'header'>, string> = {
  disabled: 'Wax is disabled in its settings',
  rule: 'A rule excludes this page',
  query: 'Set by the URL',
  pagespeed: 'Set by PageSpeed=…',
  cookie: 'Set by the wax cookie',
  split: 'Set by the split test',
  experiment: 'Set by the experiment',
  stealth: 'Hidden by stealth mode',
  default: 'The proxy’s default',
};

/** A few words for the popup's header on why the page is optimized or original. */
export function describeArmReason({ settings, tab, visit, tabState }: PopupState): string {
  if (visit?.failure) return visit.failure.replace('net::', '');
  const served = visit?.exchange?.got;
  if (!served && tabState.arm) return REASON_LABELS.stealth;
  if (!served) return tabState.intercepted ? 'No sign of Wax in this page' : 'Loaded directly from the site';

  const byTab = findTabEntry(settings, tab.id)?.choices.arm !== undefined;
  const reason = served.reason === 'header' ? `Set for this ${byTab ? 'tab' : 'site'}` : REASON_LABELS[served.reason];
  return visit?.exchange?.fromCache ? `${reason}, cached` : reason;
}
