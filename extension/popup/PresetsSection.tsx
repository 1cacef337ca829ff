// The popup's section for saving and applying presets.
import browser from 'webextension-polyfill';
import { MAX_PRESET_NAME_LENGTH, tuningOf } from '../model/presets.ts';
import { describeTuning, isSameTuning } from '../model/tuning.ts';
import { TextForm } from '../ui/fields.tsx';
import { sendCommand } from '../ui/worker-client.ts';
import { Section } from './Section.tsx';
import type { ScopedState } from './state.ts';

export function PresetsSection({ settings: { presets }, choices: { tuning }, tune, attempt }: ScopedState) {
  const inUse = presets.find((preset) => isSameTuning(preset, tuning));
  const saved = presets.length > 0 ? `${presets.length} saved` : 'None saved';

  return (
    <Section title="Presets" value={inUse?.name ?? saved} changed={inUse !== undefined}>
      {presets.map((preset) => (
        <div key={preset.name} class="row">
          <div class="grow">
            <span class="clipped">{preset.name}</span>
            <span class="clipped quiet" title={describeTuning(preset)}>
              {describeTuning(preset)}
            </span>
          </div>
          {isSameTuning(preset, tuning) ? (
            <span class="pill on">In use</span>
          ) : (
            <button type="button" aria-label={`Use ${preset.name}`} onClick={() => tune({ whole: tuningOf(preset) })}>
              Use
            </button>
          )}
        </div>
      ))}
      <TextForm
        label="Name of the preset"
        placeholder="Name these filters and limits"
        button="Save"
        maxLength={MAX_PRESET_NAME_LENGTH}
        onSubmit={(name) => attempt(sendCommand('savePreset', { preset: { name, ...tuning } }))}
      />
      <p class="quiet offer">
        Import, export and delete them in the
        <button type="button" class="plain" onClick={() => browser.runtime.openOptionsPage()}>
          options
        </button>
      </p>
    </Section>
  );
}
