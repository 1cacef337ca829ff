import { cpSync } from 'node:fs';

const FILES = {
  'jquery/dist/jquery.min.js': 'jquery.min.js',
  'slick-carousel/slick': 'slick',
  'magnific-popup/dist': 'magnific-popup',
  'masonry-layout/dist/masonry.pkgd.min.js': 'masonry.pkgd.min.js',
  'imagesloaded/imagesloaded.pkgd.min.js': 'imagesloaded.pkgd.min.js',
};
for (const [from, to] of Object.entries(FILES)) cpSync(`node_modules/${from}`, `public/vendor/${to}`, { recursive: true });
