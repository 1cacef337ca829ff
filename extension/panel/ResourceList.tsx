// The panel's view of a page's resources: the total saving, and for each resource its sizes and the filters' notes.
import { useState } from 'preact/hooks';
import type { ResourceRecord, ViewRecord } from '../../shared/api/control.ts';
import { formatBytes, formatPercentChange, pluralize } from '../../shared/format.ts';
import { ARM_DISPLAY_NAMES } from '../ui/ArmPill.tsx';
import { Icon } from '../ui/Icon.tsx';
import { Notice } from '../ui/notices.tsx';
import type { ExclusionControls } from './proxy-hooks.ts';
import { displayName, isInlineBlock, sortBySize, sumSizes } from './resource-summary.ts';

/** The bar's length is the original size, and its filled part the optimized size. */
function SizeBar({ before, after, maxBytes }: { before: number; after: number; maxBytes: number }) {
  return (
    <span class="bar" style={{ width: `${(before / maxBytes) * 100}%` }}>
      <span style={{ width: `${Math.min(1, after / (before || 1)) * 100}%` }} />
    </span>
  );
}

export function TotalSavings({ view }: { view: ViewRecord }) {
  const { before, after, files } = sumSizes(view.resources);
  const pending = view.resources.filter((resource) => resource.pending).length;
  return (
    <>
      <section class="card stack total" aria-label="Bytes">
        {view.arm === 'on' && before > 0 && (
          <>
            <p class="row">
              <strong class={after < before ? 'good' : undefined}>{formatPercentChange(before, after)}</strong>
              <span class="grow">
                {formatBytes(before)} → <b>{formatBytes(after)}</b>
                <span class="clipped quiet">in the {pluralize(files, 'file')} sent so far</span>
              </span>
            </p>
            <SizeBar before={before} after={after} maxBytes={before} />
          </>
        )}
        <p class="quiet">
          {ARM_DISPLAY_NAMES[view.arm]}: {view.explanation}.
        </p>
        {pending > 0 && (
          <p class="working" role="status">
            Still optimizing {pluralize(pending, 'file')}. The next view will have {pending === 1 ? 'it' : 'them'}.
          </p>
        )}
      </section>
      {view.notices.map((notice) => (
        <Notice key={notice} title="The proxy ignored an option">
          <p>{notice}</p>
        </Notice>
      ))}
    </>
  );
}

function Sizes({ resource }: { resource: ResourceRecord }) {
  const { pending, bytesBefore, bytesAfter } = resource;
  const before = bytesBefore === undefined ? '' : `${formatBytes(bytesBefore)} → `;
  if (pending) return <span class="working">{before}optimizing…</span>;
  if (bytesAfter === undefined && isInlineBlock(resource)) return <span>in the page</span>;
  if (bytesAfter === undefined) return <span>{before && `${before}not sent yet`}</span>;
  return (
    <span>
      {before}
      <b>{bytesAfter === 0 && bytesBefore ? 'merged' : formatBytes(bytesAfter)}</b>
    </span>
  );
}

interface ResourceRowProps {
  readonly resource: ResourceRecord;
  readonly maxBytes: number;
  readonly exclusions: ExclusionControls;
}

function ResourceRow({ resource, maxBytes, exclusions }: ResourceRowProps) {
  const { url, kind, notes, bytesBefore, bytesAfter } = resource;
  const isExcluded = exclusions.all.some((exclusion) => exclusion.url === url);
  const appliedFilters = [...new Set(notes.filter(({ outcome }) => outcome === 'done').map(({ filter }) => filter))];
  return (
    <li class="resource">
      <details>
        <summary>
          <span class="row">
            <Icon name="chevron" />
            <span class="grow clipped name">{displayName(url)}</span>
            <span class="quiet sizes">
              <Sizes resource={resource} />
            </span>
          </span>
          <span class="clipped quiet outcome">
            {[kind, appliedFilters.join(', ') || notes[0]?.detail].filter(Boolean).join(' · ')}
          </span>
          {bytesBefore !== undefined && (
            <SizeBar before={bytesBefore} after={bytesAfter ?? bytesBefore} maxBytes={maxBytes} />
          )}
        </summary>
        <div class="stack notes">
          <code class="quiet">{url}</code>
          {notes.map(({ filter, outcome, detail }) => (
            <p key={`${filter} ${detail}`}>
              <code class={outcome === 'done' ? 'good' : 'quiet'}>{filter}</code>
              {outcome === 'left' ? ' skipped it: ' : ': '}
              {detail}
            </p>
          ))}
          {notes.length === 0 && <p>No filter applies to this resource.</p>}
        </div>
      </details>
      {kind !== 'page' && !isInlineBlock(resource) && (
        <button
          type="button"
          class="plain"
          aria-label={`${isExcluded ? 'Include' : 'Exclude'} ${displayName(url)}`}
          onClick={() => (isExcluded ? exclusions.include(url) : exclusions.exclude(url))}
        >
          {isExcluded ? 'Include' : 'Exclude'}
        </button>
      )}
    </li>
  );
}

export function ResourceList({ view, exclusions }: { view: ViewRecord; exclusions: ExclusionControls }) {
  const [search, setSearch] = useState('');
  const query = search.trim().toLowerCase();
  const maxBytes = Math.max(1, ...view.resources.map(({ bytesBefore = 0 }) => bytesBefore));
  const matching = sortBySize(view.resources).filter(({ url, kind, notes }) =>
    [url, kind, ...notes.map(({ filter }) => filter)].some((text) => text.toLowerCase().includes(query)),
  );

  return (
    <section class="card" aria-label="Resources">
      <div class="row heading">
        <h2 class="grow">Resources</h2>
        <input
          type="search"
          aria-label="Find a resource"
          placeholder="Name, kind or filter"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </div>
      <ul>
        {matching.map((resource) => (
          <ResourceRow key={resource.url} resource={resource} maxBytes={maxBytes} exclusions={exclusions} />
        ))}
      </ul>
      {matching.length === 0 && (
        <p class="empty">{query ? 'No resource matches.' : 'Wax changed nothing in this page.'}</p>
      )}
    </section>
  );
}
