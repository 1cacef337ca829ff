// The popup's collapsible sections, and the control that applies them to the tab or to the site.
import { useState } from 'preact/hooks';
import { findPartnerTab, findTabEntry, siteChoices } from '../model/settings.ts';
import type { ChoiceScope } from '../model/settings-updates.ts';
import type { ConnectedProxy } from '../model/tab-state.ts';
import { isSameTuning, NO_TUNING } from '../model/tuning.ts';
import { SegmentedControl } from '../ui/fields.tsx';
import { sendCommand } from '../ui/worker-client.ts';
import { ArmSection } from './ArmSection.tsx';
import { FiltersSection } from './FiltersSection.tsx';
import { LimitsSection } from './LimitsSection.tsx';
import { NetworkSection } from './NetworkSection.tsx';
import { PresetsSection } from './PresetsSection.tsx';
import type { PopupState, ScopedState } from './state.ts';

const SCOPES = [
  ['tab', 'This tab'],
  ['site', 'This site'],
] as const;

function canReset({ scope, settings, tab, tabState: { site } }: ScopedState): boolean {
  if (scope === 'tab') return findTabEntry(settings, tab.id) !== undefined && !findPartnerTab(settings, tab.id);
  const { arm, stealth, tuning } = site.choices;
  return arm !== 'on' || stealth || !isSameTuning(tuning, NO_TUNING);
}

export function AdjustmentSections(state: PopupState & { proxy: ConnectedProxy }) {
  const { settings, tab, tabState, attempt } = state;
  const followsSite = tabState.site.enabled && !findTabEntry(settings, tab.id);
  const [scope, setScope] = useState<ChoiceScope>(followsSite ? 'site' : 'tab');
  const target = { tabId: tab.id, scope };
  const scoped: ScopedState = {
    ...state,
    scope,
    choices: scope === 'tab' ? tabState.choices : siteChoices(settings, tab.host),
    choose: (changes) => attempt(sendCommand('choose', { ...target, changes })),
    tune: (edit) => attempt(sendCommand('tune', { ...target, edit })),
  };

  return (
    <>
      <div class="card">
        <div class="row scope">
          <span class="grow quiet">Adjust for</span>
          {canReset(scoped) && (
            <button type="button" class="plain" onClick={() => attempt(sendCommand('reset', target))}>
              {scope === 'tab' ? 'Follow the site' : 'Reset all'}
            </button>
          )}
          <SegmentedControl label="Adjust for" value={scope} choices={SCOPES} onChoose={setScope} />
        </div>
        <ArmSection {...scoped} />
        <FiltersSection {...scoped} />
        <LimitsSection {...scoped} />
        <PresetsSection {...scoped} />
      </div>
      <div class="card">
        <NetworkSection {...state} />
      </div>
    </>
  );
}
