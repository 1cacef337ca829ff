// The options page's list of presets, with import, export and delete.
import { useRef, useState } from 'preact/hooks';
import { pluralize } from '../../shared/format.ts';
import { parsePresets, serializePresets, type TuningPreset } from '../model/presets.ts';
import { describeTuning } from '../model/tuning.ts';
import { ErrorMessage } from '../ui/notices.tsx';
import { sendCommand, useAttempt } from '../ui/worker-client.ts';

function download(presets: readonly TuningPreset[]): void {
  const link = document.createElement('a');
  link.href = `data:application/json,${encodeURIComponent(serializePresets(presets))}`;
  link.download = 'wax-presets.json';
  link.click();
}

export function PresetsCard({ presets }: { presets: readonly TuningPreset[] }) {
  const [failure, attempt] = useAttempt();
  const [resultMessage, setResultMessage] = useState<string>();
  const picker = useRef<HTMLInputElement>(null);

  async function importFrom(input: HTMLInputElement) {
    const [file] = input.files ?? [];
    // Without this reset, picking the same file again after correcting it would fire no change event.
    input.value = '';
    setResultMessage(undefined);
    if (!file) return;
    const imported = parsePresets(new Uint8Array(await file.arrayBuffer()));
    const added = await sendCommand('addPresets', { presets: imported });
    const duplicates = imported.length - added;
    setResultMessage(
      `Imported ${pluralize(added, 'preset')}.${duplicates > 0 ? ` You had ${duplicates} already.` : ''}`,
    );
  }

  return (
    <section class="card stack" aria-label="Presets">
      <div class="row">
        <h2 class="grow">Presets</h2>
        <button type="button" onClick={() => picker.current?.click()}>
          Import
        </button>
        <button type="button" disabled={presets.length === 0} onClick={() => download(presets)}>
          Export
        </button>
        <input
          ref={picker}
          type="file"
          accept=".json,application/json"
          hidden
          onChange={(event) => attempt(importFrom(event.currentTarget))}
        />
      </div>
      <p class="quiet">A level, filters and limits under one name. Importing never replaces a preset that you have.</p>
      {presets.length === 0 && (
        <p class="empty">No preset yet. Save one from the Wax button, or import a colleague’s.</p>
      )}
      <ul>
        {presets.map((preset) => (
          <li key={preset.name} class="row">
            <div class="grow">
              <h3>{preset.name}</h3>
              <p class="quiet">{describeTuning(preset)}</p>
            </div>
            <button
              type="button"
              class="plain"
              aria-label={`Delete ${preset.name}`}
              onClick={() => attempt(sendCommand('deletePreset', { name: preset.name }))}
            >
              Delete
            </button>
          </li>
        ))}
      </ul>
      {resultMessage && (
        <p class="good" role="status">
          {resultMessage}
        </p>
      )}
      <ErrorMessage message={failure && `Nothing was changed. ${failure}`} />
    </section>
  );
}
