import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import { memoizeByObject } from '../../base/memoize.ts';
import { digest } from '../../cache/stores/store.ts';

/** A hash that is the same for equal filter configurations, in every process. */
export const filterConfigKey = memoizeByObject((filterConfig: FilterConfig): string =>
  digest(JSON.stringify(filterConfig)),
);
