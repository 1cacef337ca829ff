// The visits that precede a comparison: one records the site, and others warm up the optimizer.
import { Problem } from '../../../base/problem.ts';
import type { PageTarget } from '../../conditions.ts';
import { createOffVariant, describeVariant } from '../../variants.ts';
import type { Harness, VariantProxy } from '../harness.ts';
import { inspectPage } from './inspect.ts';
import { BrowserVisit, createTargetState, PageLoadError, type TargetState } from './visit.ts';

/**
 * Always records through the off arm, whichever variants are compared, so that no codec competes for CPU while
 * latencies are measured.
 */
export function recordTarget(harness: Harness, target: PageTarget, withRepeatView: boolean): Promise<TargetState> {
  const targetState = createTargetState(target);
  return harness.withVariant(createOffVariant(harness.conditions.settings), async (variantProxy) => {
    await BrowserVisit.run(harness, variantProxy, targetState, { mode: 'record' }, async (visit) => {
      const tab = await visit.openTab();
      await visit.load(tab, 'first');
      const [invalid] = await visit.withTimeout(tab.callProbe('invalidSelectors', harness.conditions.ignore));
      if (invalid !== undefined) throw new Problem(`--ignore takes a CSS selector, and "${invalid}" is not one.`);
      const finalUrl = new URL(tab.page.url());
      if (finalUrl.host + finalUrl.pathname !== new URL(target.url).host + new URL(target.url).pathname)
        targetState.warnings.add(
          `The address redirects to ${finalUrl.origin}${finalUrl.pathname}, which is what was compared.`,
        );

      await visit.scrollThrough(tab);
      if (withRepeatView) await visit.load(await visit.openTab(), 'repeat');
    });
    if (harness.conditions.steps.length > 0) await inspectPage(harness, variantProxy, targetState, { mode: 'record' });
    if (withRepeatView) await harness.replay.retime();
    return targetState;
  });
}

/**
 * Warms up a variant with one visit, if one of its filters depends on earlier requests, or if `always` is set, as
 * before timing. Otherwise no visit is needed: a page waits for all its rewrites, so its first view is the same as
 * later ones. Load failures are ignored here, because they recur in the visit that reports them.
 */
export async function warmUpVariant(
  harness: Harness,
  variantProxy: VariantProxy,
  targetState: TargetState,
  always = false,
): Promise<void> {
  const { filters } = describeVariant(variantProxy.variant);
  const loads = harness.conditions.filters.flatMap(({ name, loads = [] }) => (filters.includes(name) ? loads : []));
  const usesLayout = loads.includes('layout');
  // Wax rewrites an image's URL only once a browser has requested that image.
  if (!usesLayout && !loads.includes('image') && !always) return;

  await BrowserVisit.run(harness, variantProxy, targetState, { mode: 'replay' }, async (visit) => {
    const tab = await visit.openTab();
    await visit.load(tab, 'first');
    await visit.scrollThrough(tab);
    if (usesLayout) await visit.load(await visit.openTab(), 'repeat');
  }).catch((error) => {
    if (!(error instanceof PageLoadError)) throw error;
  });
  await variantProxy.proxy.idle();
}
