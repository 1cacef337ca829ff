// Loads a target in the reference variant, and checks other variants against it.
import { INSTRUMENTED_NOTE } from '../optimize/index.ts';
import { CHECKS } from './checks/index.ts';
import type { Check, ObservedLoad } from './diff/check.ts';
import { type RawSnapshotDiff, type SnapshotDiff, SnapshotDiffer } from './diff/snapshot-differ.ts';
import type { Harness, VariantProxy } from './harness/harness.ts';
import { inspectPage, type PageInspection } from './harness/visit/inspect.ts';
import type { TimedRun } from './harness/visit/timed-run.ts';
import { PageLoadError, type TargetState } from './harness/visit/visit.ts';
import type { Difference, Mask, PerSide } from './report.ts';

/**
 * A difference counts only if it appears in this many loads, while the reference stays the same in one load more than
 * that.
 */
const ROUNDS = 3;
/** Each further round waits this many more settle periods before taking a snapshot. */
const EXTRA_SETTLE_PERIODS = 3;
const MASKED_SHARE_WARNING = 0.25;

/** One load of a variant, with its raw differences from the reference. */
export interface VariantLoad {
  /** Unset if the page failed to load; `failure` then says why. */
  readonly inspection?: PageInspection;
  readonly failure?: string;
  readonly rawDiffs: readonly RawSnapshotDiff[];
}

export interface VariantDiff {
  readonly differences: Difference[];
  readonly loads: readonly VariantLoad[];
  /** One for each snapshot that all loads have. */
  readonly snapshotDiffs: readonly SnapshotDiff[];
  readonly warnings: string[];
}

function observedBy(check: Check, loads: readonly PageInspection[]): ObservedLoad<unknown>[] {
  return loads.map(({ snapshots }) => snapshots.map(({ observations }) => observations.of(check)));
}

function wasStillOptimizing({ record }: PageInspection): boolean {
  return (
    record?.resources.some(
      ({ pending, notes }) => pending || notes.some(({ detail }) => detail === INSTRUMENTED_NOTE),
    ) === true
  );
}

export class ReferencePage {
  readonly targetState: TargetState;
  readonly firstLoad: PageInspection;
  readonly snapshotDiffers: readonly SnapshotDiffer[];
  readonly #harness: Harness;
  readonly #variantProxy: VariantProxy;
  readonly #referenceLoads: PageInspection[];

  private constructor(harness: Harness, variantProxy: VariantProxy, targetState: TargetState, first: PageInspection) {
    this.targetState = targetState;
    this.firstLoad = first;
    this.snapshotDiffers = first.snapshots.map((snapshot) => new SnapshotDiffer(snapshot));
    this.#harness = harness;
    this.#variantProxy = variantProxy;
    this.#referenceLoads = [first];
  }

  static async create(harness: Harness, variantProxy: VariantProxy, targetState: TargetState): Promise<ReferencePage> {
    const first = await inspectPage(harness, variantProxy, targetState, { mode: 'replay', observers: CHECKS });
    const failed = first.steps.findIndex(({ status }) => status === 'failed');
    if (failed < 0) return new ReferencePage(harness, variantProxy, targetState, first);
    const step = `The step "${harness.conditions.steps[failed]?.name}" fails on ${targetState.url} in the reference, ${variantProxy.variant.label}`;
    throw new PageLoadError(`${step}: ${first.steps[failed]?.error}. Fix the script first.`);
  }

  get masks(): Mask[] {
    const all = this.snapshotDiffers.flatMap((differ) => differ.masks());
    return [...new Map(all.map((mask) => [`${mask.description} ${mask.box?.y}`, mask])).values()];
  }

  async loadVariant(variantProxy: VariantProxy, round = 0): Promise<VariantLoad> {
    try {
      const inspection = await this.#inspect(variantProxy, round);
      const rawDiffs: RawSnapshotDiff[] = [];
      for (const [index, snapshot] of inspection.snapshots.entries()) {
        const differ = this.snapshotDiffers[index];
        if (differ) rawDiffs.push(await differ.diff(snapshot));
      }
      return { inspection, rawDiffs };
    } catch (error) {
      if (!(error instanceof PageLoadError)) throw error;
      return { failure: error.message, rawDiffs: [] };
    }
  }

  /**
   * One matching load is enough to pass. Otherwise the two variants are loaded alternately, with the reference first
   * and last, so that anything that changes over time, such as a clock, has also changed in the reference.
   */
  async checkVariant(variantProxy: VariantProxy): Promise<VariantDiff> {
    const loads: VariantLoad[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      loads.push(await this.loadVariant(variantProxy, round));
      if (this.combineLoads(loads).differences.length === 0) break;
      // If earlier checks have loaded the reference often enough, it only has to be loaded once more, at the end.
      if (this.#referenceLoads.length <= ROUNDS || round === ROUNDS - 1) await this.#reloadReference(round + 1);
      if (this.combineLoads(loads).differences.length === 0) break;
    }
    const variantDiff = this.combineLoads(loads);
    const [intermittent] = variantDiff.differences.length === 0 ? this.combineLoads(loads.slice(0, 1)).differences : [];
    if (intermittent)
      variantDiff.warnings.push(
        `This difference appeared on the first load, but not on every load: ${intermittent.message}`,
      );
    return variantDiff;
  }

  /** The differences that all the loads have in common. */
  combineLoads(loads: readonly VariantLoad[]): VariantDiff {
    const loaded = loads.filter(({ inspection }) => inspection);
    const [{ failure } = {}] = loads;
    if (loaded.length === 0)
      return { differences: [{ kind: 'status', message: failure ?? '' }], loads, snapshotDiffs: [], warnings: [] };

    const inspections = loaded.flatMap(({ inspection }) => inspection ?? []);
    const differences: Difference[] = [];
    const snapshotDiffs: SnapshotDiff[] = [];
    for (const [index, differ] of this.snapshotDiffers.entries()) {
      const rawDiffs = loaded.flatMap((load) => load.rawDiffs[index] ?? []);
      if (rawDiffs.length < loaded.length) break;
      const snapshotDiff = differ.combineDiffs(rawDiffs);
      const step = this.#harness.conditions.steps[index - 1]?.name;
      const found = CHECKS.flatMap((check) => {
        const reference = observedBy(check, this.#referenceLoads);
        return check.compare({ index, step, reference, variant: observedBy(check, inspections), snapshotDiff });
      });
      const isNew = ({ message }: Difference): boolean => !differences.some((known) => known.message === message);
      differences.push(...found.filter(isNew).map((difference) => ({ ...difference, step })));
      snapshotDiffs.push(snapshotDiff);
    }

    const maskedShare = Math.max(...snapshotDiffs.map(({ masked }) => masked.markedShare));
    const warnings =
      maskedShare > MASKED_SHARE_WARNING
        ? [`${Math.round(maskedShare * 100)}% of the screenshot is masked, and so was not compared.`]
        : [];
    return { differences, loads, snapshotDiffs, warnings };
  }

  /** The differences that only the timed runs show, given those that are `known` already. */
  checkTimedRuns(runs: PerSide<TimedRun[]>, known: readonly Difference[]): Difference[] {
    return CHECKS.flatMap(
      (check) => check.compareTimedRuns?.({ runs, known, reference: observedBy(check, this.#referenceLoads) }) ?? [],
    );
  }

  /**
   * Loads the page again if a resource missed the rewrite deadline or Wax was still instrumenting the page, because
   * such a view is not what later visitors get.
   */
  async #inspect(variantProxy: VariantProxy, round: number): Promise<PageInspection> {
    const extraWaitMs = round * EXTRA_SETTLE_PERIODS * this.#harness.conditions.settleMs;
    const inspectOnce = (): Promise<PageInspection> =>
      inspectPage(this.#harness, variantProxy, this.targetState, {
        mode: 'replay',
        seedIndex: round,
        extraWaitMs,
        observers: CHECKS,
      });
    const first = await inspectOnce();
    if (!wasStillOptimizing(first)) return first;

    await variantProxy.proxy.idle();
    const second = await inspectOnce();
    if (wasStillOptimizing(second))
      this.targetState.warnings.add(
        `"${variantProxy.variant.label}" was still optimizing or measuring this page, so some of its optimizations were not compared.`,
      );
    return second;
  }

  async #reloadReference(round: number): Promise<void> {
    const referenceLoad = await this.#inspect(this.#variantProxy, round);
    this.#referenceLoads.push(referenceLoad);
    for (const [index, snapshot] of referenceLoad.snapshots.entries())
      await this.snapshotDiffers[index]?.maskUnstable(snapshot);
  }
}
