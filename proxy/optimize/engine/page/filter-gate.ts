// Decides from the page's analysis whether a filter may act.

import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import type { PageAnalysis } from '../../analysis/page-analysis.ts';
import type { Filter } from '../../api/filter.ts';
import type { Element } from '../../html/element.ts';

export class FilterGate {
  readonly #analysis: PageAnalysis;
  readonly #filterConfig: FilterConfig;

  constructor(analysis: PageAnalysis, filterConfig: FilterConfig) {
    this.#analysis = analysis;
    this.#filterConfig = filterConfig;
  }

  get isLate(): boolean {
    return this.#analysis.isLate;
  }

  /** Whether the analysis has no say over a filter. */
  isForced({ name, isNotForSpeed }: Filter): boolean {
    return isNotForSpeed === true || (this.#filterConfig.forced?.includes(name) ?? false);
  }

  /** Why a filter must leave an element alone or, without an element, the whole page. */
  whyHeldBack(filter: Filter, element?: Element, exposures = filter.exposes): string | undefined {
    const answer = this.isForced(filter) ? undefined : this.#analysis.answer(exposures, element);
    if (!answer) return undefined;
    const { kind, explanation } = answer;
    if (kind === 'late') return `held back: ${explanation}`;
    if (kind === 'noticed') return `held back: ${explanation}. To run it anyway, add "${filter.name}" to forceFilters`;

    const { level, named = [] } = this.#filterConfig;
    const actsOnUnknown = named.includes(filter.name) || (level !== 'core' && kind === 'unknown');
    return actsOnUnknown ? undefined : `held back: ${explanation}. To run it anyway, add "+${filter.name}" to filters`;
  }
}
