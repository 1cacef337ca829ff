// The candidate changes that tuning tries, one at a time, on top of the best settings so far.
import { isInLevel, type Level } from '../../../shared/filters/catalogue.ts';
import { type FilterOptions, OPTION_NAMES, OPTION_SPECS, type OptionName } from '../../../shared/filters/options.ts';
import type { Filter } from '../../optimize/index.ts';
import { CATALOGUE } from '../../optimize/index.ts';
import { FilterConfigResolver } from '../../plan/rewrite/filter-config-resolver.ts';
import type { Settings } from '../../settings/schema.ts';
import { mergeRemedies, type Remedy } from '../blame/remedies.ts';
import type { FilterSaving } from '../report.ts';

const SAFE_LEVELS: readonly Level[] = ['core', 'max'];
const QUALITY_STEP = 10;
const QUALITY_STEPS = 3;
const MIN_QUALITY = 40;
const LARGER_LIMITS: readonly (readonly [OptionName, number])[] = [
  ['cssInlineMaxBytes', 16_384],
  ['cssInlineMaxBytes', 65_536],
  ['jsInlineMaxBytes', 16_384],
];

/** The settings that tuning chooses. They replace the level and filters of the user's settings, and extend the rest. */
export interface TuningChoices extends Remedy {
  readonly level: Level;
  readonly options: Partial<FilterOptions>;
}

export interface BestTuning {
  readonly tuning: TuningChoices;
  readonly filters: readonly string[];
  readonly options: FilterOptions;
  /** The savings on all pages. */
  readonly savings: readonly FilterSaving[];
}

export interface CandidateChange {
  readonly description: string;
  /** Returns undefined if the change does not apply to the current best settings. */
  apply(best: BestTuning): TuningChoices | undefined;
  /** If the change breaks a page, try to keep the rest of its gain with a rule from blame. */
  readonly isRepairable?: boolean;
  /** The filter that the change adds. The change is dropped if that filter does nothing. */
  readonly addedFilter?: string;
}

export function addRemedyToTuning(tuning: TuningChoices, remedy: Remedy): TuningChoices {
  return { ...tuning, ...mergeRemedies([tuning, remedy]) };
}

function withOptions({ tuning }: BestTuning, options: Partial<FilterOptions>): TuningChoices {
  return { ...tuning, options: { ...tuning.options, ...options } };
}

/** Each quality step is tried only if the previous one was kept. */
function createQualityCandidate(step: number, start: FilterOptions, filters: readonly Filter[]): CandidateChange {
  const qualities = OPTION_NAMES.filter((name) => OPTION_SPECS[name].unit === 'quality' && start[name] >= 0);
  const qualitiesAt = (steps: number): [OptionName, number][] =>
    qualities.map((name) => [name, Math.max(Math.min(MIN_QUALITY, start[name]), start[name] - steps * QUALITY_STEP)]);
  return {
    description: qualitiesAt(step)
      .map((pair) => pair.join('='))
      .join(','),
    apply(best) {
      const hasImages = filters.some(
        ({ name, imageBytes }) => imageBytes && best.savings.some(({ filter }) => filter === name),
      );
      const isPreviousStepKept = qualitiesAt(step - 1).every(([name, value]) => best.options[name] === value);
      const isLower = qualitiesAt(step).some(([name, value]) => value < best.options[name]);
      return hasImages && isPreviousStepKept && isLower
        ? withOptions(best, Object.fromEntries(qualitiesAt(step)))
        : undefined;
    },
  };
}

/** The most promising changes come first, since time may run out. Filters that the user disabled stay disabled. */
export function listCandidateChanges(settings: Settings, filters: readonly Filter[]): CandidateChange[] {
  const filterConfigs = new FilterConfigResolver({ ...CATALOGUE, filters }, settings);
  const locked = filterConfigs.lockedFilters(true);
  const tunable = filters.filter(({ name, isNotForSpeed }) => !locked.includes(name) && !isNotForSpeed);

  const levels = SAFE_LEVELS.map(
    (level): CandidateChange => ({
      description: `level ${level}`,
      isRepairable: true,
      apply: ({ tuning }) => ({ ...tuning, level }),
    }),
  );
  const qualities = Array.from({ length: QUALITY_STEPS }, (_, step) =>
    createQualityCandidate(step + 1, filterConfigs.resolve(true).options, filters),
  );
  const additions = tunable.map(
    ({ name }): CandidateChange => ({
      description: `+${name}`,
      addedFilter: name,
      isRepairable: true,
      apply: (best) =>
        best.filters.includes(name) || best.tuning.filters?.includes(`-${name}`)
          ? undefined
          : addRemedyToTuning(best.tuning, { filters: [`+${name}`] }),
    }),
  );
  const limits = LARGER_LIMITS.map(
    ([name, value]): CandidateChange => ({
      description: `${name}=${value}`,
      apply: (best) => (best.options[name] < value ? withOptions(best, { [name]: value }) : undefined),
    }),
  );
  // A smaller resource is never slower, so only try removing the filters that can change requests or their order.
  const removals = tunable.map(
    (removed): CandidateChange => ({
      description: `-${removed.name}`,
      apply({ tuning, savings }) {
        const { name } = removed;
        const mayBeSlower = savings.some(
          ({ filter, requests }) => filter === name && (requests > 0 || !isInLevel(removed, 'core')),
        );
        const isEnabledByLevel = isInLevel(removed, tuning.level) && !tuning.filters?.includes(`+${name}`);
        return mayBeSlower && isEnabledByLevel ? addRemedyToTuning(tuning, { filters: [`-${name}`] }) : undefined;
      },
    }),
  );
  return [...levels, ...qualities, ...additions, ...limits, ...removals];
}
