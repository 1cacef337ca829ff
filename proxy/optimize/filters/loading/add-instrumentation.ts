import type { Filter } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';

/** The script goes after these elements, so that it does not displace the charset or precede the policy. */
const PREAMBLE = ['html', 'head', 'meta', 'title', 'base', 'link', 'style'];

export const addInstrumentation: Filter = {
  name: 'add_instrumentation',
  summary: "Adds a script that reports each visitor's web vitals to Wax, in both arms.",
  risk: 'The off arm is no longer byte for byte the origin’s page.',
  levels: [],
  exposes: ['markup'],
  enables: 'realUserMeasurement',
  needsScript: true,
  isNotForSpeed: true,
  example: { before: '<body>', after: '<script async="" src="/wax.axd/rum.js?v=HASH" …></script><body>' },

  beforeLoad(flushWindow, page) {
    const element = flushWindow.elements().find(({ name }) => !PREAMBLE.includes(name));
    if (!page.beacon || !element || !page.once('beacon')) return;
    const { policy } = element.scope;
    const src = page.ownUrl(page.beacon.src);
    const via = (['connect', 'image'] as const).find((use) => policy.allowsUrl(use, src));
    if (!via) return skipped("the page's policy allows no request that could report to Wax");
    const isAdded = page.injectScript(element, src, { 'data-view': page.beacon.token, 'data-via': via });
    return isAdded ? applied('added the measuring script') : skipped("the page's policy does not allow Wax's script");
  },
};
