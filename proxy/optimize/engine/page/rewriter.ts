// Runs the filters on a page, one flush at a time.
import type { Readable } from 'node:stream';
import type { Note } from '../../../../shared/api/control.ts';
import { encodingForLabel, encodingOfBom, isAsciiIncompatible } from '../../../base/encodings.ts';
import { mediaTypeOf } from '../../../base/http/media-type.ts';
import { NO_FINDINGS } from '../../analysis/lookups.ts';
import type { Filter } from '../../api/filter.ts';
import { injectScript } from '../../api/injected-script.ts';
import { DocumentState } from '../../html/document.ts';
import type { Element } from '../../html/element.ts';
import { PageEncoding } from '../../html/encoding.ts';
import { FlushWindow } from '../../html/flush-window.ts';
import { type Flush, readFlushes, readWhole } from '../../html/flushes.ts';
import { type FoundReference, referencesIn, tagsWithReferences } from '../../html/references.ts';
import { HtmlScanner } from '../../html/scanner.ts';
import { ALL_FILTERS, reasonOf, runStep } from '../../resources/outcome.ts';
import { ElementReference } from '../../resources/reference.ts';
import { enabledFilters } from '../engine.ts';
import { type PageDeps, RewrittenPage } from './page.ts';
import { needsResources, runReferenceHooks } from './reference-hooks.ts';

/** The length of a byte-order mark, which overrides every other declaration of the encoding. */
const BOM_BYTES = 3;

export interface PageInput extends Omit<PageDeps, 'document'> {
  readonly url: URL;
  /** The URL of the script that shows the development badge. */
  readonly badge?: string;
  /** The `Link` headers of 103 responses. */
  readonly earlyLinks: readonly string[];
}

function readsCode(filter: Filter): boolean {
  return needsResources(filter, 'script') || needsResources(filter, 'style');
}

class HtmlRewriter {
  readonly #input: PageInput;
  #filters: readonly Filter[];
  /** The names of the elements that have to be prepared. None means all. */
  readonly #tags: readonly string[];
  readonly #scanner = new HtmlScanner();
  readonly #document: DocumentState;
  readonly #page: RewrittenPage;
  readonly #counts = new Map<string, number>();

  constructor(input: PageInput, start: Buffer) {
    const encoding = encodingOfBom(start) ?? encodingForLabel(mediaTypeOf(input.headers).charset);
    this.#input = input;
    this.#filters = enabledFilters(input.engine, input.rewriteOptions.filterConfig);
    const hooked = this.#filters.filter((filter) => filter.element);
    this.#tags = hooked.every(({ tags }) => tags)
      ? [...tagsWithReferences(input.rewriteOptions.filterConfig), ...hooked.flatMap(({ tags = [] }) => tags)]
      : [];
    this.#document = new DocumentState(input.url, input.headers, input.earlyLinks, new PageEncoding(encoding));
    this.#page = new RewrittenPage({ ...input, document: this.#document });
    if (isAsciiIncompatible(encoding)) this.#scanner.stop();
  }

  async rewrite({ bytes, isLast }: Flush): Promise<Buffer> {
    if (this.#scanner.exceededLimit && !isLast) return bytes;
    const scanned = this.#scanner.write(bytes.toString('latin1'), isLast);
    const tokens = scanned.map((token) => this.#document.read(token));
    const flushWindow = new FlushWindow(tokens, this.#document.encoding, isLast, this.#scanner.endsBetweenTags);
    if (this.#document.isUnreadable) {
      this.#scanner.stop();
      this.#noteSkipped(this.#input.url.href, 'Wax cannot read its encoding, its base URL or its policy');
    } else {
      this.#page.loader.lookups.readMarkup(scanned);
      await this.#page.deadline.charge(() => this.#filter(flushWindow));
    }
    const { exceededLimit: excess } = this.#scanner;
    if (excess) this.#noteSkipped(this.#input.url.href, `it has ${excess}, so the rest passed as it is`);
    this.#page.hasStarted = true;
    return Buffer.from(flushWindow.toString(), 'latin1');
  }

  /** All resources are loaded before any URL changes, because one script may look up another resource by its URL. */
  async #filter(flushWindow: FlushWindow): Promise<void> {
    const { loader, instrumentation, hasStarted } = this.#page;
    const looksUp = this.#filters.some(readsCode);
    if (looksUp && !hasStarted && !flushWindow.isLast)
      loader.lookups.expected = await this.#page.wait(instrumentation.properties.findings()).catch(() => NO_FINDINGS);
    this.#spareHydration();
    await this.#runHook('restructure', flushWindow);
    const elements = flushWindow.elements(...this.#tags);
    await Promise.all(elements.map((element) => this.#prepare(element)));
    const references = elements.flatMap((element) => element.references);
    for (const reference of references) {
      const obstacle = reference.isLoaded && loader.lookups.whyUrlStays(reference);
      if (obstacle) reference.exclude(obstacle);
    }

    this.#spareHydration();
    const learns = this.#filters.some((filter) => filter.learns);
    if (learns) await instrumentation.read(flushWindow);
    await this.#runHook('arrange', flushWindow);
    await runReferenceHooks(flushWindow, this.#filters, this.#page);
    await this.#runHook('finish', flushWindow);
    if (learns) this.#notePage(await runStep(ALL_FILTERS, () => instrumentation.instrument(flushWindow)));
    if (looksUp && flushWindow.isLast) instrumentation.properties.keepFindings(loader.allFindings());
    this.#addBadge(flushWindow);
    for (const reference of references) this.#input.view.noteReference(reference);
  }

  /** The page's markup may show the need, or else one of its scripts, once that is loaded. */
  #spareHydration(): void {
    if (!this.#page.lookups.isHydratedWhole) return;
    const detail = 'a script hydrates the whole document, and expects its elements as they are';
    const unfit = this.#filters.filter((filter) => filter.changesElements);
    this.#notePage(unfit.map(({ name }) => ({ filter: name, outcome: 'left', detail })));
    this.#filters = this.#filters.filter((filter) => !filter.changesElements);
  }

  #addBadge(flushWindow: FlushWindow): void {
    const { badge, view, url } = this.#input;
    const first = badge && flushWindow.elements().find(({ place }) => place.section === 'body');
    if (first && this.#page.once('badge'))
      injectScript(first, new URL(badge, url), this.#page, { 'data-view': view.id });
  }

  async #runHook(hook: 'restructure' | 'arrange' | 'finish', flushWindow: FlushWindow): Promise<void> {
    for (const filter of this.#filters) {
      if (!filter[hook]) continue;
      this.#notePage(await runStep(filter.name, () => filter[hook]?.(flushWindow, this.#page)));
    }
  }

  #notePage(notes: Note[]): void {
    if (notes.length > 0) this.#input.view.note(this.#input.url.href, 'page', { notes });
  }

  /** Runs the filters for the element itself, and loads the files that it names. */
  async #prepare(element: Element): Promise<void> {
    const { engine, rewriteOptions, view } = this.#input;
    const isBlock = element.name === 'style' || element.name === 'script';
    const name = isBlock ? this.#nameOf(element) : this.#input.url.href;
    for (const filter of this.#filters) {
      if (!filter.element || element.isReplaced || filter.tags?.includes(element.name) === false) continue;
      const notes = await runStep(filter.name, () => filter.element?.(element, this.#page));
      if (notes.length > 0) view.note(name, isBlock ? (element.name as 'style' | 'script') : 'page', { notes });
    }

    const found = element.isReplaced ? [] : this.#find(element);
    for (const { url, kind } of found) {
      const ruleDecision = rewriteOptions.ruleFor(url, kind, rewriteOptions.payload);
      if (ruleDecision.action !== 'Strip') continue;
      element.replaceWith('');
      view.note(url.href, kind, {
        notes: [{ filter: 'rules', outcome: 'done', detail: `removed: ${ruleDecision.explanation}` }],
      });
      return;
    }

    const wanted = found.filter(({ kind }) => this.#filters.some((filter) => needsResources(filter, kind)));
    element.references = await Promise.all(
      wanted.map(async (init) => {
        const reference = new ElementReference(element, init.attribute, init, engine.versions);
        view.note(init.url.href, init.kind, {});
        await reference.load(() => this.#page.loader.load(element, init));
        return reference;
      }),
    );
  }

  #find(element: Element): FoundReference[] {
    try {
      return referencesIn(element, this.#page.filterConfig);
    } catch (error) {
      this.#noteSkipped(this.#input.url.href, `a URL in a <${element.name}> cannot be read: ${reasonOf(error)}`);
      return [];
    }
  }

  #nameOf({ name }: Element): string {
    const count = (this.#counts.get(name) ?? 0) + 1;
    this.#counts.set(name, count);
    return `${this.#input.url.href}#${name}-${count}`;
  }

  #noteSkipped(url: string, detail: string): void {
    this.#input.view.note(url, 'page', { notes: [{ filter: ALL_FILTERS, outcome: 'left', detail }] });
  }
}

function flushesFor(body: Readable, { engine, rewriteOptions }: PageInput): AsyncGenerator<Flush> {
  const filters = enabledFilters(engine, rewriteOptions.filterConfig);
  const needsWholePage = filters.some(({ needsWholePage: needs }) =>
    typeof needs === 'function' ? needs(rewriteOptions.filterConfig, engine.settings) : needs,
  );
  return needsWholePage
    ? readWhole(body)
    : readFlushes(
        body,
        filters.some((filter) => filter.readsAhead),
      );
}

/** Yields the rewritten page, one part for each flush of the origin. */
export async function* rewritePage(body: Readable, input: PageInput): AsyncGenerator<Flush> {
  let rewriter: HtmlRewriter | undefined;
  let start: Buffer = Buffer.alloc(0);
  for await (const { bytes, isLast } of flushesFor(body, input)) {
    if (!rewriter) start = Buffer.concat([start, bytes]);
    if (!rewriter && start.length < BOM_BYTES && !isLast) continue;
    const flush = { bytes: rewriter ? bytes : start, isLast };
    rewriter ??= new HtmlRewriter(input, start);
    yield { bytes: await rewriter.rewrite(flush), isLast };
  }
}
