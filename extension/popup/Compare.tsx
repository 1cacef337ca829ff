// The popup's “Compare this page” controls, and the progress of a running comparison.
import { useState } from 'preact/hooks';
import type { ComparisonJob } from '../../shared/api/reports.ts';
import { COMPARISON_KINDS, type ComparisonKind, comparisonNetwork, formatRemainingTime } from '../model/comparison.ts';
import { describeNetwork } from '../model/settings.ts';
import { Icon } from '../ui/Icon.tsx';
import { Notice } from '../ui/notices.tsx';
import { type AttemptAction, sendCommand } from '../ui/worker-client.ts';
import type { PopupState } from './state.ts';

/** Shown in every tab's popup, because the tester may switch tabs while a comparison runs. */
export function ComparisonStatus({
  comparison,
  attempt,
}: {
  comparison: ComparisonJob | undefined;
  attempt: AttemptAction;
}) {
  const end = () => attempt(sendCommand('endComparison', {}));
  const host = comparison && new URL(comparison.url).host;
  if (comparison?.state === 'failed') {
    return (
      <Notice title={`${host} could not be compared`} problem>
        <p>{comparison.error}</p>
        <div class="row">
          <button type="button" onClick={end}>
            Dismiss
          </button>
        </div>
      </Notice>
    );
  }
  if (comparison?.state !== 'running') return null;

  const { done, total, remainingMs, message } = comparison.progress;
  return (
    <section class="card comparing" aria-label="Comparison">
      <div class="row">
        <div class="grow">
          <h2 class="clipped">Comparing {host}</h2>
          <p class="quiet">The report opens when done{remainingMs > 0 && `: ${formatRemainingTime(remainingMs)}`}</p>
        </div>
        <button type="button" onClick={end}>
          Cancel
        </button>
      </div>
      {total > 0 ? <progress aria-label="Progress" max={total} value={done} /> : <progress aria-label="Progress" />}
      <p class="quiet clipped" title={message}>
        {message}
      </p>
    </section>
  );
}

export function CompareControls({ tab, settings, proxy, comparison, attempt }: PopupState) {
  const [kind, setKind] = useState<ComparisonKind>('desktop');
  const network = describeNetwork(comparisonNetwork(settings.network));
  return (
    <div class="actions compare">
      <button
        type="button"
        disabled={!proxy || comparison?.state === 'running'}
        onClick={() => attempt(sendCommand('compare', { tabId: tab.id, kind }))}
      >
        <Icon name="gauge" />
        Compare this page
      </button>
      <select
        aria-label="What to compare"
        value={kind}
        onChange={({ currentTarget }) => setKind(currentTarget.value as ComparisonKind)}
      >
        {Object.entries(COMPARISON_KINDS).map(([name, { label }]) => (
          <option key={name} value={name}>
            {label}
          </option>
        ))}
      </select>
      <p class="row">
        <span class="grow clipped quiet">{kind === 'quick' ? 'Without timing' : `Timed at ${network}`}</span>
        <button
          type="button"
          class="plain"
          disabled={!proxy}
          onClick={() => attempt(sendCommand('openPastReports', {}))}
        >
          Past reports
        </button>
      </p>
    </div>
  );
}
