import type { Filter } from '../../api/index.ts';
import { applied } from '../../api/index.ts';

export const addHead: Filter = {
  name: 'add_head',
  summary: 'Writes a `<head>` where the page leaves it to the browser to imply one.',
  risk: 'None. Browsers build the same page either way.',
  levels: ['testing'],
  exposes: ['markup'],
  isNotForSpeed: true,
  example: { before: '<html><body>Hello', after: '<html><head></head><body>Hello' },

  beforeLoad(flushWindow, page) {
    const first = flushWindow.tokens.find((token) => token.place.section === 'body');
    const inHead = flushWindow.elements().find(({ name, place }) => name !== 'html' && place.section === 'head');
    const start = inHead ?? first;
    if (!start || !page.once('head') || inHead?.name === 'head') return;
    // The browser closes the head itself, at the first content that is not allowed in it.
    start.insertBefore(inHead ? '<head>' : '<head></head>');
    return applied('added a <head>');
  },
};
