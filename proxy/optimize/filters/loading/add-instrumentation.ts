import type { Filter } from '../../api/filter.ts';
import { injectScript } from '../../api/injected-script.ts';
import { applied, skipped } from '../../resources/outcome.ts';

/** The script goes after these elements, so that it does not displace the charset or precede the policy. */
const PREAMBLE = ['html', 'head', 'meta', 'title', 'base', 'link', 'style'];

export const addInstrumentation: Filter = {
  name: 'add_instrumentation',
  summary: "Adds a script that reports each visitor's web vitals to Wax, in both arms.",
  risk: 'The off arm is no longer byte for byte the origin’s page.',
  levels: [],
  needsScript: true,
  isNotForSpeed: true,
  example: { before: '<body>', after: '<script async="" src="/wax.axd/rum.js?v=HASH" data-view="…"></script><body>' },

  element(element, page) {
    if (!page.beacon || PREAMBLE.includes(element.name) || !page.once('beacon')) return;
    const { policy } = element.scope;
    const src = page.ownUrl(page.beacon.src);
    const via = (['connect', 'image'] as const).find((use) => policy.allowsUrl(use, src));
    if (!via) return skipped("the page's policy allows no request that could report to Wax");
    const isAdded = injectScript(element, src, page, { 'data-view': page.beacon.token, 'data-via': via });
    return isAdded ? applied('added the measuring script') : skipped("the page's policy does not allow Wax's script");
  },
};
