// Computes what each filter saved, from the record of a page view.
import type { ResourceRecord, ViewRecord } from '../../../shared/api/control.ts';
import type { Filter } from '../../optimize/index.ts';
import { BUNDLE_FOLDER } from '../../optimize/index.ts';
import type { FilterSaving } from '../report.ts';

export function changesContent({ cssText, scriptText, imageBytes }: Filter): boolean {
  return Boolean(cssText ?? scriptText ?? imageBytes);
}

function findAppliedFilters({ notes }: ResourceRecord, filters: readonly Filter[]): Filter[] {
  return filters.filter(({ name }) => notes.some((note) => note.filter === name && note.outcome === 'done'));
}

/**
 * The filters that made a resource smaller. Text is compressed without a note in the record. Changing only a URL or a
 * cache lifetime saves no bytes.
 */
function findShrinkingFilters(resource: ResourceRecord, filters: readonly Filter[]): Filter[] {
  const isText = ['page', 'style', 'script'].includes(resource.kind);
  const applied = findAppliedFilters(resource, filters);
  return filters.filter((filter) =>
    filter.enables === 'compression'
      ? isText || applied.includes(filter)
      : applied.includes(filter) && (resource.kind === 'page' ? filter.shrinksPage : changesContent(filter)),
  );
}

/** An inlined or combined resource saves a request. Its bytes are still transferred, so they do not count as saved. */
export function computeFilterSavings(record: ViewRecord | undefined, allFilters: readonly Filter[]): FilterSaving[] {
  const resources = record?.resources ?? [];
  const isUsed = ({ name }: Filter): boolean =>
    record?.filters.includes(name) || resources.some(({ notes }) => notes.some(({ filter }) => filter === name));
  const filters = allFilters.filter(isUsed);
  const bundles = resources.filter(({ url }) => url.includes(BUNDLE_FOLDER));

  const savings = filters.map((filter): FilterSaving => {
    const saving: FilterSaving = {
      filter: filter.name,
      summary: filter.summary,
      bytes: 0,
      sharedBytes: 0,
      requests: 0,
      urls: [],
    };
    for (const resource of resources) {
      const { url, bytesBefore = 0, bytesAfter } = resource;
      const applied = findAppliedFilters(resource, filters);
      const saved = bytesAfter ? bytesBefore - bytesAfter : 0;
      const shrinking = saved > 0 ? findShrinkingFilters(resource, filters) : [];
      if (shrinking.includes(filter)) saving[shrinking.length > 1 ? 'sharedBytes' : 'bytes'] += saved;
      if (bytesAfter === 0 && applied.findLast((other) => !changesContent(other)) === filter) saving.requests++;
      if (applied.includes(filter) || shrinking.includes(filter)) saving.urls.push(url);
    }
    // A bundle costs a request of its own.
    const kinds = resources.filter(({ url }) => saving.urls.includes(url)).map(({ kind }) => kind);
    const createdBundles =
      filter.enables === 'cssBundles' || filter.generate ? bundles.filter(({ kind }) => kinds.includes(kind)) : [];
    return { ...saving, requests: Math.max(0, saving.requests - createdBundles.length) };
  });
  return savings
    .filter(({ urls }) => urls.length > 0)
    .sort((first, second) => second.bytes + second.sharedBytes - first.bytes - first.sharedBytes);
}
