import type { Filter } from '../../api/index.ts';
import { tokenAt } from '../../api/index.ts';
import { isExecutable } from '../scripts/script-element.ts';
import { moveStylesheetsBefore } from './move-stylesheets.ts';

export const moveCssToHead: Filter = {
  name: 'move_css_to_head',
  summary: 'Moves the stylesheets and style blocks of the body to the end of the head.',
  risk: 'The first paint waits for all of them, styles that a script adds now come after them, and the page is not streamed.',
  levels: [],
  exposes: ['styleElement'],
  example: {
    before: '<head></head><body><p>Hi</p><link rel="stylesheet" href="a.css"></body>',
    after: '<head><link rel="stylesheet" href="a.css"></head><body><p>Hi</p></body>',
  },
  buffering: 'wholePage',

  beforeLoad: (flushWindow, page) =>
    page.once('move_css_to_head') ? moveStylesheetsBefore(flushWindow, tokenAt('HeadEnd', flushWindow)) : undefined,
};

export const moveCssAboveScripts: Filter = {
  name: 'move_css_above_scripts',
  summary: "Moves stylesheets and style blocks in front of the page's first script.",
  risk: 'Scripts wait for them and see their effect, styles that a script adds now come after them, and the page is not streamed.',
  levels: [],
  exposes: ['styleElement'],
  example: {
    before: '<script src="a.js"></script><link rel="stylesheet" href="a.css">',
    after: '<link rel="stylesheet" href="a.css"><script src="a.js"></script>',
  },
  buffering: 'wholePage',

  beforeLoad: (flushWindow) => moveStylesheetsBefore(flushWindow, flushWindow.allElements('script').find(isExecutable)),
};
