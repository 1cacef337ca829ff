// The popup's section for choosing Optimized or Original, stealth mode, and the group in a split test or experiment.

import type { RunningTest } from '../../shared/api/control.ts';
import { isArm } from '../../shared/arm.ts';
import { ARM_DISPLAY_NAMES } from '../ui/ArmPill.tsx';
import { SegmentedControl, SelectField, SwitchField } from '../ui/fields.tsx';
import { sendCommand } from '../ui/worker-client.ts';
import { Section } from './Section.tsx';
import type { ScopedState } from './state.ts';

const ARM_CHOICES = [
  ['on', ARM_DISPLAY_NAMES.on],
  ['off', ARM_DISPLAY_NAMES.off],
  ['auto', 'Automatic'],
] as const;

const RANDOM_GROUP = 'drawn';

function groupLabel(test: RunningTest, group: string): string {
  if (test.kind === 'split' && isArm(group)) return ARM_DISPLAY_NAMES[group];
  return group === '0' ? 'No group' : `Group ${group}`;
}

function TestControls({ test, choices, choose, visit, tab, scope, attempt }: ScopedState & { test: RunningTest }) {
  const isSplit = test.kind === 'split';
  const enrolment = visit?.exchange?.enrolment;
  const isParticipating = choices.arm === 'auto';
  const pinned = isParticipating ? (choices.group ?? RANDOM_GROUP) : choices.arm;
  const groups = test.groups.map(
    ({ name, share }) => [name, `Pin: ${groupLabel(test, name)} (${Math.round(share * 100)}%)`] as const,
  );
  // A fixed arm pins a group in a split test, but keeps the visitor out of an experiment.
  const notParticipating = isSplit || isParticipating ? [] : [[pinned, 'Not taking part'] as const];

  function pin(group: string) {
    if (isArm(group)) choose({ arm: group, group: null });
    else choose({ arm: 'auto', group: group === RANDOM_GROUP ? null : group });
  }

  return (
    <>
      <SelectField
        label={isSplit ? 'Split test' : 'Experiment'}
        hint={<span class="clipped">{test.id}</span>}
        value={pinned}
        choices={[...notParticipating, [RANDOM_GROUP, 'Random, as for a visitor'], ...groups]}
        onChoose={pin}
      />
      <div class="row">
        <p class="grow quiet" role="status" aria-label="Group of this page">
          {enrolment && `${enrolment.pinned ? 'Pinned' : 'Assigned'}: ${groupLabel(test, enrolment.group)}. `}
          {(!enrolment || enrolment.pinned) && 'This visit is not counted in the results.'}
        </p>
        <button type="button" onClick={() => attempt(sendCommand('reassignGroup', { tabId: tab.id, scope }))}>
          Reassign
        </button>
      </div>
    </>
  );
}

export function ArmSection(state: ScopedState) {
  const { choices, choose } = state;
  const { stealthMode, test } = state.proxy.status;
  const stealth = stealthMode || choices.stealth;
  const armName = ARM_CHOICES.find(([arm]) => arm === choices.arm)?.[1];

  return (
    <Section
      title={test ? 'Optimized, Original or test' : 'Optimized or Original'}
      value={`${armName}${stealth ? ', stealth' : ''}`}
      changed={choices.stealth || choices.arm === 'auto'}
    >
      <div>
        <SegmentedControl
          label="Optimized or Original"
          value={choices.arm}
          choices={ARM_CHOICES}
          onChoose={(arm) => choose({ arm, group: null })}
        />
      </div>
      <p class="quiet">With Automatic, the wax cookie, a running test or stealth mode decides.</p>
      <SwitchField
        label="Stealth mode"
        hint={
          stealthMode
            ? 'Turned on in the proxy’s settings'
            : 'Shows the original, with no sign of Wax, until you switch to Optimized'
        }
        on={stealth}
        disabled={stealthMode}
        // Stealth mode has an effect only when no arm is requested.
        onSwitch={(on) => choose(on ? { stealth: true, arm: 'auto', group: null } : { stealth: false })}
      />
      {test && <TestControls {...state} test={test} />}
    </Section>
  );
}
