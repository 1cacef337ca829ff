// Runs the filters' page hooks on one flush window, as far as the gate lets each of them.

import type { Note } from '../../../../shared/api/control.ts';
import type { Filter } from '../../api/filter.ts';
import type { Element } from '../../html/element.ts';
import { ElementReference } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import type { FoundReference } from '../../html/references.ts';
import { referencesIn, tagsWithReferences } from '../../html/references.ts';
import { isChanged } from '../../resources/assets.ts';
import { ALL_FILTERS, reasonOf, runStep } from '../../resources/outcome.ts';
import { changesText, enabledFilters, filterPreserving } from '../engine.ts';
import type { FilterGate } from './filter-gate.ts';
import type { RewrittenPage } from './page.ts';
import type { PageDeps } from './page-deps.ts';

type TextKind = 'style' | 'script';

const URL_EXPOSURE = { style: ['styleUrl'], script: ['scriptUrl'] } as const;

function hasPageHooks({ beforeLoad, element, afterLoad, reference, finish }: Filter): boolean {
  return Boolean(beforeLoad ?? element ?? afterLoad ?? reference ?? finish);
}

export class FilterPass {
  readonly #deps: PageDeps;
  readonly #page: RewrittenPage;
  readonly #gate: FilterGate;
  readonly #flushWindow: FlushWindow;
  readonly #enabled: readonly Filter[];
  /** Those that are not held back from the whole page. */
  readonly #running: readonly Filter[];
  /** Every reference in the window, whether or not a filter needs it. */
  readonly found: { element: Element; found: FoundReference }[] = [];

  constructor(deps: PageDeps, page: RewrittenPage, gate: FilterGate) {
    this.#deps = deps;
    this.#page = page;
    this.#gate = gate;
    this.#flushWindow = page.flushWindow;
    this.#enabled = enabledFilters(deps.engine, page.filterConfig);
    this.#running = this.#enabled.filter(hasPageHooks).filter((filter) => {
      const reason = gate.whyHeldBack(filter);
      if (reason) this.#notePage([{ filter: filter.name, outcome: 'left', detail: reason }]);
      return !reason;
    });
  }

  async run(): Promise<void> {
    const { layout } = this.#page;
    await this.#runWindowHook('beforeLoad');
    const tags = [...tagsWithReferences(this.#page.filterConfig), ...this.#running.flatMap(({ tags = [] }) => tags)];
    const elements = this.#flushWindow.elements(...tags);
    await Promise.all(elements.map((element) => this.#prepare(element)));

    const usesLayout = this.#running.some(({ loads }) => loads?.includes('layout'));
    if (usesLayout) await layout.read(this.#flushWindow);
    await this.#runWindowHook('afterLoad');
    const references = this.#flushWindow.elements(...tags).flatMap((element) => element.references);
    for (const filter of this.#running) await this.#runReferenceHook(filter, references);
    for (const reference of references) this.#versionIfChanged(reference);
    await this.#runWindowHook('finish');
    if (usesLayout) this.#notePage(await runStep(ALL_FILTERS, () => layout.instrument(this.#flushWindow)));
    for (const reference of elements.flatMap((element) => element.references)) this.#deps.view.noteReference(reference);
  }

  /** While a hook runs, the window hides the elements that the filter must leave alone. */
  async #runWindowHook(hook: 'beforeLoad' | 'afterLoad' | 'finish'): Promise<void> {
    for (const filter of this.#running) {
      if (!filter[hook]) continue;
      const notes = await this.#flushWindow.protecting(
        (element) => this.#isHeldBack(filter, element),
        () => runStep(filter.name, () => filter[hook]?.(this.#flushWindow, this.#page)),
      );
      this.#notePage(notes);
    }
  }

  async #runReferenceHook(filter: Filter, references: readonly ElementReference[]): Promise<void> {
    if (!filter.reference) return;
    const run = async (reference: ElementReference): Promise<void> => {
      if (!reference.allows(filter) || !filter.loads?.includes(reference.asset.kind)) return;
      if (!this.#isHeldBack(filter, reference.element))
        await reference.runFilter(filter, () => filter.reference?.(reference, this.#page));
    };
    await this.#flushWindow.protecting(
      (element) => this.#isHeldBack(filter, element),
      () => Promise.all(references.map(run)),
    );
  }

  /** Also writes the reason into the record. */
  #isHeldBack(filter: Filter, element: Element): boolean {
    const detail = this.#gate.whyHeldBack(filter, element);
    if (!detail) return false;
    const note: Note = { filter: filter.name, outcome: 'left', detail };
    if (element.references.length === 0) this.#notePage([note]);
    for (const { notes } of element.references) if (!notes.some((other) => other.detail === detail)) notes.push(note);
    return true;
  }

  /** Why a changed stylesheet or script cannot have a versioned URL. It is then optimized under its own. */
  #whyNotVersioned(kind: TextKind, element?: Element): string | undefined {
    const preserving = filterPreserving(kind, this.#enabled);
    if (preserving) return `ruled out by ${preserving.name}`;
    const reasons = this.#enabled
      .filter((filter) => changesText(filter, kind))
      .map((filter) => this.#gate.whyHeldBack(filter, element, URL_EXPOSURE[kind]));
    return reasons.every(Boolean) ? reasons[0] : undefined;
  }

  #versionIfChanged(reference: ElementReference): void {
    if (!reference.isLoaded || reference.isInlined || reference.servedAs) return;
    const { asset, element } = reference;
    if (asset.kind === 'image' || !isChanged(asset)) return;
    const reason = this.#whyNotVersioned(asset.kind, element);
    if (!reason) reference.useVersionedUrl();
    else reference.notes.push({ filter: ALL_FILTERS, outcome: 'left', detail: `a new URL is ${reason}` });
  }

  /** Runs the `element` hooks, applies the rules that strip resources, and loads those that a filter needs. */
  async #prepare(element: Element): Promise<void> {
    const { rewriteOptions, view } = this.#deps;
    const blockKind = element.name === 'style' || element.name === 'script' ? element.name : undefined;
    const name = blockKind ? this.#page.nextBlockName(blockKind) : this.#page.url.href;
    for (const filter of this.#running) {
      if (!filter.element || element.isReplaced || !filter.tags?.includes(element.name)) continue;
      if (this.#isHeldBack(filter, element)) continue;
      const notes = await runStep(filter.name, () => filter.element?.(element, this.#page));
      if (notes.length > 0) view.note(name, blockKind ?? 'page', { notes });
    }

    const references = element.isReplaced ? [] : this.#findReferences(element);
    for (const { url, kind } of references) {
      const decision = rewriteOptions.ruleFor(url, kind, rewriteOptions.payload);
      if (decision.action !== 'Strip') continue;
      element.replaceWith('');
      view.note(url.href, kind, {
        notes: [{ filter: 'rules', outcome: 'done', detail: `removed: ${decision.explanation}` }],
      });
      return;
    }
    this.found.push(...references.map((found) => ({ element, found })));
    element.references = (await Promise.all(references.map((found) => this.#load(element, found)))).flat();
  }

  async #load(element: Element, found: FoundReference): Promise<ElementReference[]> {
    const { kind, url, attribute } = found;
    const loadsKind = ({ loads }: Filter): boolean => loads?.includes(kind) === true;
    const hasTextFilter = kind !== 'image' && this.#enabled.some((filter) => changesText(filter, kind));
    const waiting = this.#enabled.find(loadsKind);
    if (!waiting && !hasTextFilter) return [];

    const reference = new ElementReference(element, attribute, found, this.#deps.engine.versions);
    this.#deps.view.note(url.href, kind, {});
    const whyNotVersioned =
      kind !== 'image' && hasTextFilter ? this.#whyNotVersioned(kind) : waiting && this.#gate.whyHeldBack(waiting);
    // When the analysis is late, the resource is built in the background, for the next view.
    if (whyNotVersioned && !this.#running.some(loadsKind) && !this.#gate.isLate)
      reference.exclude(`a new URL is ${whyNotVersioned}`);
    else await reference.load(() => this.#page.loader.load(element, found));
    return [reference];
  }

  #findReferences(element: Element): FoundReference[] {
    try {
      return referencesIn(element, this.#page.filterConfig);
    } catch (error) {
      const detail = `a URL in a <${element.name}> cannot be read: ${reasonOf(error)}`;
      this.#notePage([{ filter: ALL_FILTERS, outcome: 'left', detail }]);
      return [];
    }
  }

  #notePage(notes: Note[]): void {
    if (notes.length > 0) this.#deps.view.note(this.#page.url.href, 'page', { notes });
  }
}
