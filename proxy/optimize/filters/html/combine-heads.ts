import type { Filter } from '../../api/index.ts';
import { applied } from '../../api/index.ts';

const MAX_HEADS = 20;

export const combineHeads: Filter = {
  name: 'combine_heads',
  summary: 'Moves the content of every later `<head>` into the first.',
  risk: 'Styles and scripts in a later head come earlier, and the page waits for the origin to finish.',
  levels: [],
  exposes: ['markup'],
  isNotForSpeed: true,
  buffering: 'wholePage',
  example: {
    before: '<head><title>A</title></head><head><meta name="a"></head>',
    after: '<head><title>A</title><meta name="a"></head>',
  },

  beforeLoad(flushWindow) {
    const ends = flushWindow
      .spans('end')
      .filter(({ name }) => name === 'head')
      .slice(0, MAX_HEADS);
    const [firstEnd] = ends;
    if (!firstEnd) return;

    let count = 0;
    for (const head of flushWindow.elements('head').slice(0, MAX_HEADS)) {
      const { tokens } = flushWindow;
      const from = tokens.indexOf(head);
      const end = ends.find((candidate) => !candidate.isReplaced && tokens.indexOf(candidate) > from);
      if (!end || end === firstEnd) continue;
      flushWindow.move(tokens.slice(from + 1, tokens.indexOf(end)), firstEnd);
      head.replaceWith('');
      end.replaceWith('');
      count++;
    }
    return count > 0 ? applied(`merged ${count + 1} heads`) : undefined;
  },
};
