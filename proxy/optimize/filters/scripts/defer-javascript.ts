import { readPageScript } from '../../../base/page-scripts.ts';
import type { Element, Filter } from '../../api/index.ts';
import { applied, serializeTag, skipped } from '../../api/index.ts';
import { DEFERRED_MODULE, DEFERRED_ONLOAD, DEFERRED_SCRIPT } from './deferred-markup.ts';
import { isExecutable } from './script-element.ts';

const OPT_OUTS = ['data-pagespeed-no-defer', 'pagespeed_no_defer'];

function mayDefer(element: Element): boolean {
  return !OPT_OUTS.some((name) => element.has(name));
}

export const deferJavascript: Filter = {
  name: 'defer_javascript',
  summary: 'Runs every script after the page has loaded, in order, and then replays the events of loading for them.',
  risk: 'Nothing scripted works until then, scripts find the whole page where they expect a part, and it is not streamed.',
  levels: ['testing'],
  exposes: ['scriptTiming'],
  example: {
    before: '<script src="a.js"></script>',
    after: '<script data-pagespeed-no-defer="">…</script><script type="text/wax-script" src="a.js"></script>',
  },
  needsScript: true,
  buffering: 'wholePage',

  finish(flushWindow, page) {
    const isWhole = flushWindow.isWholePage;
    const scripts = flushWindow
      .elements('script')
      .filter((script) => isExecutable(script) && mayDefer(script) && page.allowsScript(deferJavascript.name, script));
    if (scripts.length === 0) return;
    if (!isWhole) return skipped('the page is too large to be held');
    // The runner executes any element that is marked as deferred, so it would run injected markup that the policy
    // blocks.
    const isRestricted = ({ scope: { policy } }: Element): boolean =>
      !policy.allowsInline('script') || policy.requiresTrustedTypes;
    if (scripts.some(isRestricted)) return skipped("the page's policy restricts scripts");

    const handlers = flushWindow
      .elements('body', 'img', 'iframe')
      .filter((owner) => owner.has('onload') && mayDefer(owner));
    const sources = handlers.map((owner) => owner.attribute('onload'));
    const waiting = new Set([...scripts, ...handlers]);
    const first = flushWindow.elements().find((element) => waiting.has(element)) as Element;
    const code = readPageScript('optimize/filters/scripts/browser/deferred');
    const obstacle = page.whyNotInline('script', code, first);
    if (obstacle) return skipped(obstacle);

    first.insertBefore(serializeTag('script', { [OPT_OUTS[0] as string]: '' }, code));
    for (const script of scripts)
      script.set('type', script.keyword('type') === 'module' ? DEFERRED_MODULE : DEFERRED_SCRIPT);
    for (const [index, owner] of handlers.entries()) {
      owner.set(DEFERRED_ONLOAD, sources[index]);
      owner.set('onload', undefined);
    }
    return applied(`deferred ${scripts.length} of its scripts`);
  },
};
