import type { Filter } from '../../api/index.ts';

export const preserveUrls: Filter = {
  name: 'preserve_urls',
  summary: 'Keeps every URL of a stylesheet, a script or an image as it is. Files are optimized under their own URLs.',
  risk: 'Filters that join, embed or version files do nothing.',
  levels: ['bandwidth'],
  exposes: [],
  enables: 'unchangedUrls',
  isNotForSpeed: true,
  example: { before: '<script src="app.js"></script>', after: '<script src="app.js"></script>' },
};
