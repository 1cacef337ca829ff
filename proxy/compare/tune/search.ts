// `wax tune`: a hill-climbing search that starts from no optimization, and keeps each change that breaks nothing and
// beats the best settings so far.
import { pairedDifference } from '../../../shared/statistics/means.ts';
import { type ConfidenceInterval, median } from '../../../shared/statistics/medians.ts';
import { Problem } from '../../base/problem.ts';
import type { Settings } from '../../settings/schema.ts';
import { blameFilters } from '../blame/blame.ts';
import { applyRemedy } from '../blame/remedies.ts';
import { formatTarget, type PageTarget } from '../conditions.ts';
import type { Harness, VariantProxy } from '../harness/harness.ts';
import { recordTarget, warmUpVariant } from '../harness/visit/prepare.ts';
import { PageLoadError } from '../harness/visit/visit.ts';
import { ReferencePage } from '../reference.ts';
import { type FilterSaving, METRICS, type MetricName, type PerSide, SIDES } from '../report.ts';
import { METRIC_RESOLUTION, speedVerdictOf } from '../speed/metrics.ts';
import { measureRuns, timePairedRuns } from '../speed/paired-runs.ts';
import { computeFilterSavings } from '../speed/savings.ts';
import { createOffVariant, createOnVariant, describeVariant, type Variant } from '../variants.ts';
import {
  addRemedyToTuning,
  type BestTuning,
  type CandidateChange,
  listCandidateChanges,
  type TuningChoices,
} from './candidates.ts';

/** If the timing is inconclusive, a change is kept when it saves more than this fraction of the bytes. */
const MIN_BYTES_SAVED_SHARE = 0.02;
/**
 * The time to reserve for the final comparison, in trials. It includes a repeat view and an unoptimized variant, so it
 * takes longer than any one trial.
 */
const FINAL_COMPARISON_TRIALS = 2;

export interface TuningSearchOptions {
  readonly targets: readonly PageTarget[];
  readonly metric: MetricName;
  readonly runs: number;
  /** On the clock of `now`. The first trial always runs, and a running trial is never interrupted. */
  readonly deadline: number;
  readonly now?: () => number;
  readonly onStatus?: (message: string) => void;
}

export interface TuningTrial {
  readonly change: string;
  readonly outcome: 'kept' | 'no gain' | 'breaks' | 'no time';
  readonly detail?: string;
  /** The change against the previous best settings, in the first view, averaged over the pages. */
  readonly difference?: ConfidenceInterval;
  readonly bytesSaved?: number;
}

export function applyTuning(base: Settings, tuning: TuningChoices): Settings {
  const disabled = base.filters?.filter((name) => name.startsWith('-'));
  const tuned = {
    ...base,
    ...tuning.options,
    level: tuning.level,
    filters: disabled,
    http1: undefined,
    http2: undefined,
  };
  return applyRemedy(tuned, tuning);
}

export class TuningSearch {
  readonly trials: TuningTrial[] = [];
  readonly #harness: Harness;
  readonly #options: Required<TuningSearchOptions>;
  readonly #references: ReferencePage[] = [];
  #best: BestTuning;

  constructor(harness: Harness, options: TuningSearchOptions) {
    this.#harness = harness;
    this.#options = { now: Date.now, onStatus: () => {}, ...options };
    this.#best = this.#toBestTuning({ level: 'passthrough', options: {} }, []);
  }

  get tuning(): TuningChoices {
    return this.#best.tuning;
  }

  variantOf(tuning: TuningChoices): Variant {
    return createOnVariant(applyTuning(this.#harness.conditions.settings, tuning), 'tuned');
  }

  run(): Promise<void> {
    const harness = this.#harness;
    const { targets, deadline, now, onStatus } = this.#options;
    return harness.withVariant(createOffVariant(harness.conditions.settings), async (off) => {
      for (const target of targets) {
        onStatus(`Recording ${formatTarget(target)}`);
        this.#references.push(await ReferencePage.create(harness, off, await recordTarget(harness, target, true)));
      }
      let lastTrialMs: number | undefined;
      for (const candidate of listCandidateChanges(harness.conditions.settings, harness.conditions.filters)) {
        const tuning = candidate.apply(this.#best);
        if (!tuning) continue;
        const startedAt = now();
        if (lastTrialMs !== undefined && startedAt + lastTrialMs * (1 + FINAL_COMPARISON_TRIALS) > deadline) {
          this.trials.push({ change: candidate.description, outcome: 'no time' });
          continue;
        }
        onStatus(`Trying ${candidate.description}`);
        const trial = { change: candidate.description, ...(await this.#tryCandidate(candidate, tuning)) };
        this.trials.push(trial);
        if (trial.difference || lastTrialMs === undefined) lastTrialMs = now() - startedAt;
      }
    });
  }

  #toBestTuning(tuning: TuningChoices, savings: readonly FilterSaving[]): BestTuning {
    const { filters, options: filterOptions } = describeVariant(this.variantOf(tuning));
    return { tuning, filters, options: filterOptions as BestTuning['options'], savings };
  }

  async #tryCandidate(candidate: CandidateChange, proposed: TuningChoices): Promise<Omit<TuningTrial, 'change'>> {
    let tuning = proposed;
    let detail: string | undefined;
    let check = await this.#checkPages(tuning);
    // Each repair fixes one page, so allow as many repairs as there are pages.
    for (let repairs = 0; 'fault' in check; repairs++) {
      const isLate = this.trials.length > 0 && this.#options.now() > this.#options.deadline;
      if (!candidate.isRepairable || isLate || repairs === this.#references.length)
        return { outcome: 'breaks', detail: check.fault };
      const { remedy, remaining } = await blameFilters(
        this.#harness,
        check.reference,
        this.variantOf(tuning),
        this.#options.onStatus,
      );
      if (remaining.length > 0) return { outcome: 'breaks', detail: check.fault };
      detail = `with a rule against this fault: ${check.fault}`;
      tuning = addRemedyToTuning(tuning, remedy);
      check = await this.#checkPages(tuning);
    }

    const { savings } = check;
    if (candidate.addedFilter && !savings.some(({ filter }) => filter === candidate.addedFilter))
      return { outcome: 'no gain', detail: 'it finds nothing to do' };
    const result = await this.#compareWithBest(tuning).catch((error): Omit<TuningTrial, 'change'> => {
      if (!(error instanceof PageLoadError)) throw error;
      return { outcome: 'breaks', detail: error.message };
    });
    if (result.outcome === 'kept') this.#best = this.#toBestTuning(tuning, savings);
    return { detail, ...result };
  }

  #checkPages(
    tuning: TuningChoices,
  ): Promise<{ savings: FilterSaving[] } | { reference: ReferencePage; fault: string }> {
    return this.#harness.withVariant(this.variantOf(tuning), async (variantProxy) => {
      const savings: FilterSaving[] = [];
      for (const reference of this.#references) {
        await warmUpVariant(this.#harness, variantProxy, reference.targetState);
        const { differences, loads } = await reference.checkVariant(variantProxy);
        const [first] = differences;
        if (first) return { reference, fault: `${formatTarget(reference.targetState)}: ${first.message}` };
        savings.push(...computeFilterSavings(loads[0]?.inspection?.record, this.#harness.conditions.filters));
      }
      // Wait for background compression, whose results would be lost when this proxy closes.
      await variantProxy.proxy.idle();
      return { savings };
    });
  }

  async #compareWithBest(tuning: TuningChoices): Promise<Omit<TuningTrial, 'change'>> {
    const harness = this.#harness;
    const { metric } = this.#options;
    const { times, bytes } = await harness.withVariant(this.variantOf(this.tuning), (a) =>
      harness.withVariant(this.variantOf(tuning), (b) => this.#timePages({ a, b })),
    );
    const difference = pairedDifference(times.b, times.a);
    const verdict = speedVerdictOf(metric, difference);
    const bytesSaved = Math.round(median(bytes.a) - median(bytes.b));
    const isNoWorse = (difference?.estimate ?? 0) < METRIC_RESOLUTION[METRICS[metric].unit];
    const isKept = verdict === 'faster' || (isNoWorse && bytesSaved > MIN_BYTES_SAVED_SHARE * median(bytes.a));
    return { outcome: isKept ? 'kept' : 'no gain', difference, bytesSaved };
  }

  /** Returns one value per run: the mean over all pages. */
  async #timePages(variantProxies: PerSide<VariantProxy>): Promise<Record<'times' | 'bytes', PerSide<number[]>>> {
    const { metric, runs } = this.#options;
    const zeros = (): PerSide<number[]> => ({ a: new Array(runs).fill(0), b: new Array(runs).fill(0) });
    const [times, bytes] = [zeros(), zeros()];
    for (const reference of this.#references) {
      const { targetState } = reference;
      // These proxies have just started. A first load reads their cache entries from disk and starts their codec
      // processes.
      for (const side of SIDES) await warmUpVariant(this.#harness, variantProxies[side], targetState, true);
      const timedRuns = await timePairedRuns(this.#harness, variantProxies, targetState, { runs, views: ['first'] });
      for (const side of SIDES) {
        for (const [run, { runMetrics }] of (await measureRuns(timedRuns[side], 'first')).entries()) {
          const value = runMetrics[metric];
          if (value === undefined) throw new Problem(`${targetState.url} has no ${metric}. Choose another --metric.`);
          times[side][run] = (times[side][run] ?? 0) + value / this.#references.length;
          bytes[side][run] = (bytes[side][run] ?? 0) + (runMetrics.bytes ?? 0) / this.#references.length;
        }
      }
    }
    return { times, bytes };
  }
}
