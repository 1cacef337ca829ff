// `wax blame`: finds the filters and resources that cause a difference, and the settings that avoid it.
import type { ViewRecord } from '../../../shared/api/control.ts';
import type { Settings } from '../../settings/schema.ts';
import type { Harness } from '../harness/harness.ts';
import { warmUpVariant } from '../harness/visit/prepare.ts';
import { formatShortList } from '../harness/visit/visit.ts';
import type { ReferencePage } from '../reference.ts';
import type { Difference } from '../report.ts';
import type { Variant } from '../variants.ts';
import { minimize } from './minimize.ts';
import { applyRemedy, listRemedies, mergeRemedies, type Remedy } from './remedies.ts';
import { BlameTrials, excludeResources, listResourceUrls, restrictFilters, viewRecordsOf } from './trials.ts';

const MAX_CAUSES = 5;

export interface BlameCause {
  /** The smallest set of filters that causes the difference. All of them are needed together. */
  readonly filters: readonly string[];
  /** The smallest set of resources that causes it. Empty when the filters break the page's own HTML. */
  readonly resources: readonly string[];
  readonly differences: readonly Difference[];
  readonly remedy: Remedy;
}

export interface BlameResult {
  /** The differences before any remedy is applied. */
  readonly differences: readonly Difference[];
  readonly causes: readonly BlameCause[];
  /** The remedies of all causes, merged. */
  readonly remedy: Remedy;
  /** The differences that remain in a run with the remedy. An empty list proves that the remedy works. */
  readonly remaining: readonly Difference[];
  /** Why no cause was found for the remaining differences. */
  readonly obstacle?: string;
}

interface BlameContext {
  readonly harness: Harness;
  readonly trials: BlameTrials;
  readonly settings: Settings;
  /** The page's final URL after redirects, without a fragment. */
  readonly pageUrl: string;
  readonly records: readonly ViewRecord[];
}

function runWithFilters(
  { harness, trials, settings }: BlameContext,
  filters: readonly string[],
): ReturnType<BlameTrials['run']> {
  const description = filters.length > 0 ? `only ${filters.toSorted().join(', ')}` : 'no filter';
  return trials.run(description, restrictFilters(settings, harness, filters));
}

/** Filters that changed something come first, because bisection favours the earlier items. */
function listSuspectFilters({ harness, records }: BlameContext): string[] {
  const notes = records.flatMap(({ resources }) => resources.flatMap((resource) => resource.notes));
  const enabled = records.flatMap(({ filters }) => filters);
  const allFilters = harness.conditions.filters.map(({ name }) => name);
  const active = allFilters.filter((name) =>
    notes.some(({ filter, outcome }) => filter === name && outcome === 'done'),
  );
  const others = allFilters.filter((name) => enabled.includes(name) || notes.some(({ filter }) => filter === name));
  return [...new Set([...active, ...others])];
}

async function findCausingResources(
  context: BlameContext,
  narrowedSettings: Settings,
  filters: readonly string[],
): Promise<string[]> {
  const { records } = await runWithFilters(context, filters);
  const candidates = listResourceUrls(records).filter((url) => url !== context.pageUrl);
  // Wax does not read an excluded script. Enabled by name, the filters still act on the other resources.
  const named = {
    ...narrowedSettings,
    filters: [...(narrowedSettings.filters ?? []), ...filters.map((name) => `+${name}`)],
  };
  const reproduces = async (included: readonly string[]): Promise<boolean> => {
    const description = `${filters.join(', ')} on the page and ${included.length > 0 ? included.toSorted().join(', ') : 'no file'}`;
    const excluded = candidates.filter((url) => !included.includes(url));
    return (await context.trials.run(description, excludeResources(named, excluded))).differences.length > 0;
  };
  return minimize(candidates, reproduces);
}

/**
 * A rule that strips a resource or sets a content type takes effect whichever filters run, so bisection of the filters
 * cannot find it.
 */
async function isCausedByRules({ trials, settings }: BlameContext): Promise<boolean> {
  const rules = settings.rules.filter(({ action, contentType }) => action !== 'Strip' && !contentType);
  if (rules.length === settings.rules.length) return false;
  const { differences } = await trials.run('no rule that changes the page', { ...settings, rules });
  return differences.length === 0;
}

/** Returns the cause, or a message that explains why none was found. */
async function findCause(context: BlameContext): Promise<BlameCause | string> {
  const { harness, trials, settings, pageUrl } = context;
  const reproduces = async (filters: readonly string[]): Promise<boolean> =>
    (await runWithFilters(context, filters)).differences.length > 0;
  if (await isCausedByRules(context))
    return 'No filter is to blame. The page is the same without the rules that strip a file or set a contentType.';

  const minimalFilters = await minimize(listSuspectFilters(context), reproduces);
  if (minimalFilters.length === 0)
    return 'The page differs with no filter at all, so the cause is in the reference or in another setting.';

  const filters = harness.conditions.filters.map(({ name }) => name).filter((name) => minimalFilters.includes(name));
  const { differences } = await runWithFilters(context, filters);
  if (differences.length === 0)
    return 'The difference does not appear on every load, so bisection cannot find its cause. Try a longer --settle.';

  const narrowedSettings = restrictFilters(settings, harness, filters);
  const resources = await findCausingResources(context, narrowedSettings, filters);
  for (const remedy of listRemedies(pageUrl, filters, resources)) {
    const result = await trials.run(`the remedy ${JSON.stringify(remedy)}`, applyRemedy(narrowedSettings, remedy));
    if (result.differences.length === 0) return { filters, resources, differences, remedy };
  }
  return `${formatShortList(filters)} causes the difference, but no rule avoids it. Add it to forbidFilters.`;
}

/**
 * Finds every cause of a difference; a page can have several. Each remedy is verified with all filters enabled, and any
 * difference that remains is blamed in the next round.
 */
export async function blameFilters(
  harness: Harness,
  reference: ReferencePage,
  variant: Variant,
  onStatus: (message: string) => void = () => {},
): Promise<BlameResult> {
  const causes: BlameCause[] = [];
  let differences: readonly Difference[] | undefined;
  for (;;) {
    const remedy = mergeRemedies(causes.map((cause) => cause.remedy));
    const settings = applyRemedy(variant.settings, remedy);
    onStatus(causes.length > 0 ? 'Verifying the remedy with all filters enabled' : 'Looking for differences');
    const [initialDiff, records] = await harness.withVariant({ ...variant, settings }, async (variantProxy) => {
      await warmUpVariant(harness, variantProxy, reference.targetState);
      const variantDiff = await reference.checkVariant(variantProxy);
      return [variantDiff, viewRecordsOf(variantProxy)] as const;
    });
    differences ??= initialDiff.differences;
    const result = { differences, causes, remedy, remaining: initialDiff.differences };
    if (initialDiff.differences.length === 0) return result;
    if (causes.length === MAX_CAUSES)
      return { ...result, obstacle: `Blame stops after ${MAX_CAUSES} causes. Apply their remedy, and run it again.` };

    const trials = new BlameTrials(harness, reference, variant, initialDiff, onStatus);
    const pageUrl = reference.firstLoad.record?.url ?? reference.targetState.url;
    const cause = await findCause({ harness, trials, settings, pageUrl, records });
    if (typeof cause === 'string') return { ...result, obstacle: cause };
    causes.push(cause);
  }
}
