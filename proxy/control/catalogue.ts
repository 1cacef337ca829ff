// The filter catalogue as the control API sends it.

import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import type { Exposure, Filter } from '../optimize/index.ts';

const ELEMENT_EXPOSURES: readonly Exposure[] = ['styleElement', 'scriptElement', 'markup'];

/** Adds the fields that the API has always had, which follow from `exposes`, `loads` and `buffering`. */
function describeFilter(filter: Filter): object {
  const { exposes, loads, buffering } = filter;
  return {
    ...filter,
    loads: loads?.filter((kind) => kind !== 'layout'),
    changesElements: exposes.some((exposure) => ELEMENT_EXPOSURES.includes(exposure)) || undefined,
    learns: loads?.includes('layout') || undefined,
    needsWholePage: buffering === 'wholePage' || undefined,
    readsAhead: buffering === 'readAhead' || undefined,
  };
}

export function describeCatalogue(catalogue: FilterCatalogue & { readonly filters: readonly Filter[] }): object {
  const filters: readonly Filter[] = catalogue.filters;
  return { ...catalogue, filters: filters.map(describeFilter) };
}
