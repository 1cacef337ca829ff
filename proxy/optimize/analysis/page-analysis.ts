// Puts together what a page's markup, styles and scripts do, and answers whether they would notice a change.
import type { CodeFinding, Exposure } from './exposures.ts';
import { SOFT_NAVIGATION } from './page-findings.ts';
import type { Capability } from './scripts/capabilities.ts';
import type { ScriptSummary } from './scripts/summarize-script.ts';
import { type Matchable, mayMatch } from './selector.ts';

const MAX_FINDINGS = 2000;

/** A finding, with the code that it comes from. */
export interface PageFinding extends CodeFinding {
  /** As the user reads it: a URL, "an inline script" or "the markup". */
  readonly source: string;
}

/** The answer when a change may be noticed. No answer means that it is not noticed. */
export interface AnalysisAnswer {
  /**
   * `unknown`: some code could not be read. `unseen`: the rest of the page has not arrived, and there was no earlier
   * view to go by. `late`: the analysis missed the deadline.
   */
  readonly kind: 'noticed' | 'unknown' | 'unseen' | 'late';
  readonly explanation: string;
}

export class PageAnalysis {
  readonly #findings = new Map<string, PageFinding>();
  /** The first script that has each capability. */
  readonly #capabilities = new Map<Capability, string>();
  /** Those of the last complete view, which stand in for the part of this one that has not arrived. */
  #expected: readonly PageFinding[] = [];
  /** Filters ask about every element, each with its own constant list. */
  #byExposures = new WeakMap<readonly Exposure[], readonly PageFinding[]>();
  #unknown?: AnalysisAnswer;
  #incomplete?: AnalysisAnswer;
  #late?: AnalysisAnswer;

  /** In an order that does not depend on when the resources arrived. */
  get findings(): PageFinding[] {
    return [...this.#findings].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, finding]) => finding);
  }

  get isLate(): boolean {
    return this.#late !== undefined;
  }

  add(source: string, findings: readonly CodeFinding[]): void {
    for (const finding of findings) {
      const key = JSON.stringify(finding);
      if (this.#findings.has(key)) continue;
      // Past the limit a finding is kept without its selector, and so concerns every element.
      const kept = this.#findings.size < MAX_FINDINGS ? finding : { ...finding, selector: undefined };
      this.#findings.set(kept === finding ? key : JSON.stringify(kept), { ...kept, source });
      this.#byExposures = new WeakMap();
    }
  }

  addScript(source: string, { findings, capabilities, whyIncomplete }: ScriptSummary): void {
    this.add(source, findings);
    if (whyIncomplete) this.addUnknown(`${source} ${whyIncomplete}`);
    for (const name of capabilities) if (!this.#capabilities.has(name)) this.#capabilities.set(name, source);

    const has = (name: Capability): boolean => this.#capabilities.has(name);
    const router =
      has('fetches') && (has('parsesDocuments') || has('insertsMarkup')) && this.#capabilities.get('changesHistory');
    const swapsDocuments = capabilities.includes('fetches') && capabilities.includes('parsesDocuments');
    if (router || swapsDocuments) this.add(router || source, [SOFT_NAVIGATION]);
  }

  addUnknown(explanation: string): void {
    this.#unknown ??= { kind: 'unknown', explanation };
  }

  /** Says whether more of the page is to come, and what its last complete view had, if there was one. */
  setProgress(isComplete: boolean, lastView?: readonly PageFinding[]): void {
    const explanation = 'the rest of the page had not arrived, and may have scripts';
    this.#expected = isComplete ? [] : (lastView ?? []);
    this.#byExposures = new WeakMap();
    this.#incomplete = isComplete ? undefined : { kind: lastView ? 'unknown' : 'unseen', explanation };
  }

  setLate(isLate: boolean): void {
    const explanation = "the page's scripts and styles were not analyzed within rewriteDeadlineMs";
    this.#late = isLate ? { kind: 'late', explanation } : undefined;
  }

  /** The answer for a change to one element or, without one, for a change anywhere in the page. */
  answer(exposures: readonly Exposure[], element?: Matchable): AnalysisAnswer | undefined {
    if (exposures.length === 0) return undefined;
    const finding = this.#findingsAbout(exposures).find(
      ({ selector }) => !selector || (element !== undefined && mayMatch(selector, element)),
    );
    if (finding) return { kind: 'noticed', explanation: `${finding.source} ${finding.reason}` };
    return this.#late ?? (this.#incomplete?.kind === 'unseen' ? this.#incomplete : (this.#unknown ?? this.#incomplete));
  }

  #findingsAbout(exposures: readonly Exposure[]): readonly PageFinding[] {
    const findings =
      this.#byExposures.get(exposures) ??
      [...this.findings, ...this.#expected].filter((finding) =>
        finding.exposures.some((one) => exposures.includes(one)),
      );
    this.#byExposures.set(exposures, findings);
    return findings;
  }
}
