// Feeds a page's analysis: reads its markup, and follows its scripts and stylesheets to everything that they load.

import { ResourceUnavailableError } from '../../../cache/fetch/resource-fetcher.ts';
import { ImportMap } from '../../analysis/import-map.ts';
import type { ExternalCode, InlineCode } from '../../analysis/markup.ts';
import { inlineTextOf, summarizeMarkup } from '../../analysis/markup.ts';
import type { PageFinding } from '../../analysis/page-analysis.ts';
import { PageAnalysis } from '../../analysis/page-analysis.ts';
import type { ScriptSummary } from '../../analysis/scripts/summarize-script.ts';
import type { StyleSummary } from '../../analysis/styles/summarize-styles.ts';
import type { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { reasonOf, Skip } from '../../resources/outcome.ts';
import { resolveReference } from '../../resources/reference.ts';
import { MAX_IMPORT_DEPTH, MAX_IMPORTS } from '../resources/stylesheet.ts';
import type { PageDeps } from './page-deps.ts';

const MAX_RESOURCES = 300;
const MAX_INLINE_BLOCKS = 2000;
/** The browser may never request a script that is loaded on demand, so Wax fetches one only if it looks like a static file. */
const STATIC_SCRIPT = /\.m?js$/;

export class PageAnalyzer {
  readonly analysis = new PageAnalysis();
  readonly #deps: PageDeps;
  readonly #importMap = new ImportMap();
  /** By URL or by inline text. Undefined while a script is being read, and if it could not be. */
  readonly #scripts = new Map<string, ScriptSummary | undefined>();
  readonly #stylesheets = new Set<string>();
  #work: Promise<unknown> = Promise.resolve();
  #scriptCount = 0;
  #importCount = 0;
  #lastView?: readonly PageFinding[];
  #onScript = (): void => {};

  constructor(deps: PageDeps) {
    this.#deps = deps;
  }

  /** Waits until the code in a window has been read, `isDecided` says that more cannot matter, or the deadline passes. */
  async read(flushWindow: FlushWindow, isDecided: () => boolean): Promise<void> {
    const { analysis } = this;
    const { deadline, properties, engine } = this.#deps;
    const markup = summarizeMarkup(flushWindow);
    analysis.add('the markup', markup.findings);
    if (markup.whyIncomplete) analysis.addUnknown(`the markup ${markup.whyIncomplete}`);
    for (const { text, base } of markup.importMaps) this.#importMap.add(text, base);

    if (!isDecided()) {
      const decided = new Promise<void>((resolve) => {
        this.#onScript = () => isDecided() && resolve();
      });
      const external = markup.external.map((code) => this.#readExternal(code));
      this.#work = Promise.all([this.#work, this.#readInline(markup.inline), ...external]);
      engine.singleFlight.track(this.#work);
      if (flushWindow.isFirst && !flushWindow.isLast)
        this.#lastView = await properties.findings().catch(() => undefined);
      analysis.setLate(
        await deadline.wait(Promise.race([this.#work, decided])).then(
          () => false,
          () => true,
        ),
      );
    }
    analysis.setProgress(flushWindow.isLast, this.#lastView);
    // Only a page that comes in several flushes needs what its last view had.
    if (flushWindow.isLast && !flushWindow.isFirst) properties.storeFindings(this.#work.then(() => analysis.findings));
  }

  summaryOf(script: Element | URL): ScriptSummary | undefined {
    if (script instanceof URL) return this.#scripts.get(script.href);
    if (!script.has('src')) return this.#scripts.get(inlineTextOf(script));
    return this.#scripts.get(resolveReference(script.rawAttribute('src'), script.scope.base)?.href ?? '');
  }

  async #readInline(all: readonly InlineCode[]): Promise<void> {
    const blocks = [...new Map(all.map((block) => [block.text, block])).values()];
    try {
      if (blocks.length > MAX_INLINE_BLOCKS) throw new Skip('there is too much of it');
      const summaries = await this.#deps.engine.summaries.ofInline(blocks);
      await Promise.all(
        blocks.map(({ kind, text, base, isOptional }, index) => {
          const summary = summaries[index];
          if (kind === 'style') return this.#addStyles('an inline style', summary as StyleSummary, base, 0);
          const script = summary as ScriptSummary;
          if (isOptional && script.hasSyntaxError) return undefined;
          this.#scripts.set(text, script);
          return this.#addScript('an inline script', script, base, base);
        }),
      );
    } catch (error) {
      this.analysis.addUnknown(`Wax could not read the page's inline code (${reasonOf(error)})`);
    }
  }

  #readExternal({ kind, url, base }: ExternalCode): Promise<void> {
    return this.#deps.view.pendingUntil(
      url.href,
      kind,
      kind === 'script' ? this.#readScript(url, base) : this.#readStylesheet(url, 0),
    );
  }

  async #readScript(url: URL, pageBase: URL): Promise<void> {
    const { engine, resourceLoader, rewriteOptions } = this.#deps;
    const { payload } = rewriteOptions;
    if (this.#scripts.has(url.href) || rewriteOptions.ruleFor(url, 'script', payload).action === 'Strip') return;
    const name = this.#nameOf(url);
    try {
      if (++this.#scriptCount > MAX_RESOURCES) throw new Skip('the page has too many');
      this.#scripts.set(url.href, undefined);
      const source = await resourceLoader.code(url, 'script', payload);
      const summary = await engine.summaries.ofScript(source);
      this.#scripts.set(url.href, summary);
      await this.#addScript(name, summary, url, pageBase);
    } catch (error) {
      // A script that does not exist runs nothing.
      const isMissing = error instanceof ResourceUnavailableError && [404, 410].includes(error.status ?? 0);
      if (!isMissing) this.analysis.addUnknown(`Wax could not read the script ${name} (${reasonOf(error)})`);
    }
  }

  async #addScript(name: string, summary: ScriptSummary, url: URL, pageBase: URL): Promise<void> {
    this.analysis.addScript(name, summary);
    this.#onScript();
    const follow = (written: string, target: URL | undefined, isOnDemand: boolean): Promise<void> | undefined => {
      const isFetchable =
        target && /^https?:$/.test(target.protocol) && (!isOnDemand || STATIC_SCRIPT.test(target.pathname));
      if (isFetchable) return this.#readScript(target, pageBase);
      this.analysis.addUnknown(`${name} loads ${written.slice(0, 200)}, which Wax did not read`);
      return undefined;
    };
    await Promise.all([
      ...summary.imports.map((specifier) => follow(specifier, this.#importMap.resolve(specifier, url), false)),
      ...summary.dynamicImports.map((specifier) => follow(specifier, this.#importMap.resolve(specifier, url), true)),
      ...summary.addedStyles
        .flatMap((written) => resolveReference(written, pageBase) ?? [])
        .map((sheet) => this.#readStylesheet(sheet, 0)),
      ...summary.addedScripts.map((written) => follow(written, resolveReference(written, pageBase), true)),
    ]);
  }

  /** A stylesheet that cannot be read, such as one from a font service, is not counted as unknown. */
  async #readStylesheet(url: URL, depth: number): Promise<void> {
    const { engine, resourceLoader, rewriteOptions } = this.#deps;
    if (this.#stylesheets.has(url.href) || this.#stylesheets.size >= MAX_RESOURCES) return;
    this.#stylesheets.add(url.href);
    const summary = await resourceLoader
      .code(url, 'style', rewriteOptions.payload)
      .then((source) => engine.summaries.ofStylesheet(source))
      .catch(() => undefined);
    if (summary) await this.#addStyles(this.#nameOf(url), summary, url, depth);
  }

  async #addStyles(name: string, { findings, imports }: StyleSummary, base: URL, depth: number): Promise<void> {
    this.analysis.add(name, findings);
    const urls = imports.flatMap((written) => resolveReference(written, base) ?? []);
    const followed = urls.filter(() => depth < MAX_IMPORT_DEPTH && this.#importCount++ < MAX_IMPORTS);
    await Promise.all(followed.map((url) => this.#readStylesheet(url, depth + 1)));
  }

  /** Without its query, which may identify a visitor: findings are stored for the next view. */
  #nameOf({ origin, pathname }: URL): string {
    return origin === this.#deps.document.url.origin ? pathname : origin + pathname;
  }
}
