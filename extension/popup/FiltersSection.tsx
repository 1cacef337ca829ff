// The popup's section with the level and a switch for each filter.
import { useState } from 'preact/hooks';
import { type FilterInfo, LEVELS } from '../../shared/filters/catalogue.ts';
import { effectiveFilters } from '../model/tuning.ts';
import { SelectField, SwitchField } from '../ui/fields.tsx';
import { Section } from './Section.tsx';
import type { ScopedState } from './state.ts';

function FilterDescription({ filter, locked }: { filter: FilterInfo; locked: boolean }) {
  return (
    <>
      <p class="summary">{filter.summary}</p>
      <p>{locked ? 'Turned off in the proxy’s settings.' : `Risk: ${filter.risk}`}</p>
    </>
  );
}

export function FiltersSection({ proxy, choices: { tuning }, tune }: ScopedState) {
  const [search, setSearch] = useState('');
  const { catalogue, status } = proxy;
  const level = tuning.level ?? status.level;
  const enabled = effectiveFilters(tuning, proxy);
  const query = search.trim().toLowerCase();
  const matching = catalogue.filters.filter(({ name, summary }) => `${name} ${summary}`.toLowerCase().includes(query));

  return (
    <Section
      title="Filters"
      value={`${level}, ${enabled.length} of ${catalogue.filters.length} on`}
      changed={tuning.level !== undefined || Object.keys(tuning.filters).length > 0}
    >
      <SelectField
        label="Level"
        hint="Sets all the switches below"
        value={level}
        choices={LEVELS.map((name) => [name, name] as const)}
        onChoose={(chosen) => tune({ level: chosen })}
      />
      <input
        type="search"
        aria-label="Find a filter"
        placeholder="Find a filter"
        value={search}
        onInput={(event) => setSearch(event.currentTarget.value)}
      />
      <ul class="filters">
        {matching.map((filter) => {
          const locked = status.lockedFilters.includes(filter.name);
          return (
            <li key={filter.name}>
              <SwitchField
                label={<code class={filter.name in tuning.filters ? 'changed' : undefined}>{filter.name}</code>}
                hint={<FilterDescription filter={filter} locked={locked} />}
                on={enabled.includes(filter.name)}
                disabled={locked}
                onSwitch={(on) => tune({ filter: filter.name, on })}
              />
            </li>
          );
        })}
      </ul>
      {matching.length === 0 && <p class="quiet">No filter has that in its name or description.</p>}
    </Section>
  );
}
