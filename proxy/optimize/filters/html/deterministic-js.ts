import type { Filter } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';
import { inlineScriptTag } from '../inline-script.ts';

const MARKER_ATTRIBUTE = 'data-wax-deterministic';

export const deterministicJs: Filter = {
  name: 'deterministic_js',
  summary: 'Makes `Math.random` and the clock of `Date` give the same series at every view.',
  risk: 'Dates are wrong, and what should be random can be guessed. It is for repeatable tests, and not for visitors.',
  levels: [],
  exposes: ['markup'],
  isNotForSpeed: true,
  needsScript: true,
  example: {
    before: '<script src="a.js"></script>',
    after: `<script ${MARKER_ATTRIBUTE}="">…</script><script src="a.js"></script>`,
  },

  beforeLoad(flushWindow, page) {
    const [script] = flushWindow.elements('script');
    if (!script || !page.once('deterministic') || script.has(MARKER_ATTRIBUTE)) return;
    const markup = inlineScriptTag(script, 'filters/html/browser/deterministic', { [MARKER_ATTRIBUTE]: '' });
    if (!markup) return skipped("the page's policy forbids a new inline script");
    script.insertBefore(markup);
    return applied('the clock and random numbers now repeat');
  },
};
