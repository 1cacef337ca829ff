// The panel's list of resources that the tester has excluded from optimization.
import { ErrorMessage } from '../ui/notices.tsx';
import type { ExclusionControls } from './proxy-hooks.ts';
import { displayName } from './resource-summary.ts';

export function ExclusionsCard({ exclusions: { all, failure, save, include } }: { exclusions: ExclusionControls }) {
  return (
    <>
      {all.length > 0 && (
        <section class="card" aria-label="Excluded">
          <h2 class="heading">Excluded</h2>
          <ul>
            {all.map(({ url, saved }) => (
              <li key={url} class="row exclusion">
                <div class="grow" title={url}>
                  <span class="clipped name">{displayName(url)}</span>
                  <span class="clipped quiet">{saved ? 'Saved in the settings' : 'Until the proxy stops'}</span>
                </div>
                {!saved && (
                  <button
                    type="button"
                    class="plain"
                    aria-label={`Save rule for ${displayName(url)}`}
                    onClick={() => save(url)}
                  >
                    Save rule
                  </button>
                )}
                <button
                  type="button"
                  class="plain"
                  aria-label={`Include ${displayName(url)}`}
                  onClick={() => include(url)}
                >
                  Include
                </button>
              </li>
            ))}
          </ul>
        </section>
      )}
      <ErrorMessage message={failure} />
    </>
  );
}
