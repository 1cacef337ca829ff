import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import type { Filter } from '../../api/filter.ts';
import { Skip } from '../../resources/outcome.ts';

/** It has no hook: the engine loads none of the page's files, so no filter can rename, join or embed one. */
export const preserveUrls: Filter = {
  name: 'preserve_urls',
  summary: 'Keeps every URL of a stylesheet, a script or an image as it is. Files are optimized under their own URLs.',
  risk: 'Filters that join, embed or version files do nothing.',
  levels: ['bandwidth'],
  isNotForSpeed: true,
  example: { before: '<script src="app.js"></script>', after: '<script src="app.js"></script>' },
};

export function requireFreeUrls({ filters }: FilterConfig): void {
  if (filters.includes(preserveUrls.name)) throw new Skip('preserve_urls keeps its URL');
}
