import type { Filter } from '../../api/index.ts';

function describeFilter(files: string, tag: string): Omit<Filter, 'name'> {
  return {
    summary: `Keeps the URLs of ${files}, which are optimized in place. A filter that is enabled by name still changes them.`,
    risk: `The level's filters that combine, inline or version ${files} do nothing.`,
    levels: ['bandwidth'],
    exposes: [],
    isNotForSpeed: true,
    example: { before: tag, after: tag },
  };
}

export const preserveCssUrls: Filter = {
  name: 'preserve_css_urls',
  ...describeFilter('stylesheets', '<link rel="stylesheet" href="app.css">'),
  preserves: { kind: 'style', exposures: ['styleUrl'] },
};

export const preserveScriptUrls: Filter = {
  name: 'preserve_script_urls',
  ...describeFilter('scripts', '<script src="app.js"></script>'),
  preserves: { kind: 'script', exposures: ['scriptUrl'] },
};

export const preserveImageUrls: Filter = {
  name: 'preserve_image_urls',
  ...describeFilter('images', '<img src="vase.jpg">'),
  preserves: { kind: 'image', exposures: ['imageUrl', 'imagePixels', 'cssUrl'] },
};
