// Runs the filters on a page, one flush at a time.

import type { Readable } from 'node:stream';
import { encodingForLabel, encodingOfBom, isAsciiIncompatible } from '../../../base/encodings.ts';
import type { HeaderList } from '../../../base/http/headers.ts';
import { mediaTypeOf } from '../../../base/http/media-type.ts';
import { URL_EXPOSURES } from '../../analysis/exposures.ts';
import { SERVICE_WORKER } from '../../analysis/page-findings.ts';
import { DocumentState } from '../../html/document.ts';
import { PageEncoding } from '../../html/encoding.ts';
import { FlushWindow } from '../../html/flush-window.ts';
import { type Flush, readFlushes, readWhole } from '../../html/flushes.ts';
import { HtmlScanner } from '../../html/scanner.ts';
import { Deadline } from '../../resources/deadline.ts';
import { ALL_FILTERS } from '../../resources/outcome.ts';
import { changesText, enabledFilters } from '../engine.ts';
import { ResourceLoader } from '../resources/resource-loader.ts';
import { PageAnalyzer } from './analyzer.ts';
import { FilterGate } from './filter-gate.ts';
import { FilterPass } from './filter-pass.ts';
import { InPlaceMarks } from './in-place-marks.ts';
import { RewrittenPage } from './page.ts';
import type { PageDeps } from './page-deps.ts';

/** The length of a byte-order mark, which overrides every other declaration of the encoding. */
const BOM_BYTES = 3;

export interface PageInput extends Pick<PageDeps, 'engine' | 'rewriteOptions' | 'view' | 'headers' | 'beacon'> {
  readonly url: URL;
  /** The URL of the script that shows the development badge. */
  readonly badge?: string;
  /** The `Link` headers of 103 responses. */
  readonly earlyLinks: readonly string[];
}

class HtmlRewriter {
  readonly #deps: PageDeps;
  readonly #badge?: string;
  readonly #scanner = new HtmlScanner();
  readonly #analyzer: PageAnalyzer;
  readonly #gate: FilterGate;
  #page?: RewrittenPage;

  constructor(input: PageInput, start: Buffer) {
    const { engine, rewriteOptions, view, url, headers } = input;
    const encoding = encodingOfBom(start) ?? encodingForLabel(mediaTypeOf(headers).charset);
    this.#deps = {
      ...input,
      document: new DocumentState(url, headers, input.earlyLinks, new PageEncoding(encoding)),
      deadline: new Deadline(rewriteOptions.deadlineMs),
      resourceLoader: new ResourceLoader(engine, rewriteOptions, {
        onEdits: (edited, kind, notes) => view.note(edited.href, kind, { notes }),
      }),
      properties: engine.properties.forPage(url, rewriteOptions.visitor),
    };
    this.#badge = input.badge;
    this.#analyzer = new PageAnalyzer(this.#deps);
    this.#gate = new FilterGate(this.#analyzer.analysis, rewriteOptions.filterConfig);
    if (isFromServiceWorker(rewriteOptions.visitor.headers)) this.#analyzer.analysis.add('the page', [SERVICE_WORKER]);
    if (isAsciiIncompatible(encoding)) this.#scanner.stop();
  }

  async rewrite({ bytes, isLast }: Flush): Promise<Buffer> {
    const { document, deadline } = this.#deps;
    if (this.#scanner.exceededLimit && !isLast) return bytes;
    const tokens = this.#scanner.write(bytes.toString('latin1'), isLast).map((token) => document.read(token));
    const { endsBetweenTags, exceededLimit } = this.#scanner;
    const flushWindow = new FlushWindow(tokens, document.encoding, { isFirst: !this.#page, isLast, endsBetweenTags });
    const page = this.#page ?? new RewrittenPage(this.#deps, this.#analyzer, this.#gate, flushWindow);
    page.flushWindow = flushWindow;
    this.#page = page;

    if (document.isUnreadable) {
      this.#scanner.stop();
      this.#noteSkipped('Wax cannot read its encoding, its base URL or its policy');
    } else {
      await deadline.charge(() => this.#filter(page));
    }
    if (exceededLimit) this.#noteSkipped(`it has ${exceededLimit}, so the rest passed as it is`);
    return Buffer.from(flushWindow.toString(), 'latin1');
  }

  async #filter(page: RewrittenPage): Promise<void> {
    const { flushWindow } = page;
    await this.#analyzer.read(flushWindow, () => this.#isDecided());
    const pass = new FilterPass(this.#deps, page, this.#gate);
    await pass.run();
    await new InPlaceMarks(this.#deps, this.#analyzer.analysis).mark(flushWindow, pass.found);

    const first = this.#badge && flushWindow.elements().find(({ place }) => place.section === 'body');
    if (this.#badge && first && page.once('badge')) {
      page.injectScript(first, new URL(this.#badge, page.url), { 'data-view': this.#deps.view.id });
    }
  }

  /** Whether every filter that could be held back already is, so that reading more of the page's code changes nothing. */
  #isDecided(): boolean {
    const { engine, rewriteOptions } = this.#deps;
    return enabledFilters(engine, rewriteOptions.filterConfig).every((filter) => {
      const needsNewUrl = changesText(filter, 'style') || changesText(filter, 'script');
      const exposures = needsNewUrl && filter.exposes.length === 0 ? URL_EXPOSURES : filter.exposes;
      if (filter.isNotForSpeed || exposures.length === 0) return true;
      return !this.#gate.isForced(filter) && this.#analyzer.analysis.answer(exposures)?.kind === 'noticed';
    });
  }

  #noteSkipped(detail: string): void {
    const { view, document } = this.#deps;
    view.note(document.url.href, 'page', { notes: [{ filter: ALL_FILTERS, outcome: 'left', detail }] });
  }
}

/** A navigation that a service worker passes on has lost its destination. Another page may have registered the worker. */
function isFromServiceWorker(request: HeaderList): boolean {
  return request.get('sec-fetch-dest') === 'empty' || request.has('service-worker-navigation-preload');
}

function flushesFor(
  body: Readable,
  { engine, rewriteOptions: { filterConfig }, headers }: PageInput,
): AsyncGenerator<Flush> {
  const filters = enabledFilters(engine, filterConfig);
  const needs = filters.map(({ buffering }) =>
    typeof buffering === 'function' ? buffering(filterConfig, engine.settings) : buffering,
  );
  if (needs.includes('wholePage')) return readWhole(body);
  // A page of known length was complete when the origin began to send it, and the analysis needs all of it.
  const isAboutToEnd =
    headers.has('content-length') && filters.some(({ exposes, isNotForSpeed }) => exposes.length > 0 && !isNotForSpeed);
  return readFlushes(body, isAboutToEnd || needs.includes('readAhead'));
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
