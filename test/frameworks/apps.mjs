// The apps in apps/: one small shop, written with each framework.
import { resolve } from 'node:path';

export const BUILDS = resolve('node_modules/.cache/wax-frameworks');

/**
 * @typedef {object} App
 * @property {string} styles The folder that gets the shared stylesheet before the build.
 * @property {string} [public] The folder that gets the photos, if it is not `public`.
 * @property {Record<string, string>} output What serving needs: each path in the built project, and where it is kept.
 * @property {string[]} [server] Node's arguments for the app's own server. Without them, `site/` is served as files.
 * @property {boolean} [reloads] Its links load whole pages.
 * @property {boolean} [offline] It has a service worker, and works offline.
 * @property {boolean} [gallery] It has a slider, a lightbox and a masonry wall.
 */

/**
 * The slowest builds come first, so that the parallel builds end together.
 * @type {Record<string, App>}
 */
export const APPS = {
  angular: { styles: 'src', output: { 'dist/browser': 'site' } },
  nuxt: { styles: 'app', output: { '.output': 'output' }, server: ['output/server/index.mjs'] },
  next: {
    styles: 'app',
    output: { '.next/standalone': '.', '.next/static': '.next/static', public: 'public' },
    server: ['server.js'],
  },
  // The project is kept for the test of Vite's development server.
  'vite-pwa': { styles: 'src', output: { dist: 'site', '.': 'project' }, offline: true },
  qwik: { styles: 'src', output: { dist: 'site' } },
  astro: { styles: 'src', output: { dist: 'site' } },
  'react-router': {
    styles: 'app',
    output: { build: 'build', node_modules: 'node_modules', 'package.json': 'package.json' },
    server: ['node_modules/@react-router/serve/bin.js', 'build/server/index.js'],
  },
  sveltekit: { styles: 'src', public: 'static', output: { build: 'site' } },
  htmx: { styles: 'public', output: { '.': '.' }, server: ['server.js'] },
  turbo: { styles: 'src', output: { dist: 'site' } },
  jquery: { styles: 'public/css', output: { public: 'site' }, reloads: true, gallery: true },
};
