// Tells the server which of a page's resources it may optimize under their own URLs, when the browser requests them.

import type { PageAnalysis } from '../../analysis/page-analysis.ts';
import type { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import type { FoundReference } from '../../html/references.ts';
import { optsOut } from '../../html/references.ts';
import { ALL_FILTERS } from '../../resources/outcome.ts';
import { resolveReference } from '../../resources/reference.ts';
import type { PageDeps } from './page-deps.ts';

const IMAGE_BYTES = ['imageBytes'] as const;
const TEXT_BYTES = ['textBytes'] as const;

function isModule(element: Element): boolean {
  return element.keyword('type') === 'module' || element.keyword('rel') === 'modulepreload';
}

export class InPlaceMarks {
  readonly #deps: PageDeps;
  readonly #analysis: PageAnalysis;

  constructor(deps: PageDeps, analysis: PageAnalysis) {
    this.#deps = deps;
    this.#analysis = analysis;
  }

  /** Must be called before the window is sent. */
  async mark(
    flushWindow: FlushWindow,
    references: readonly { element: Element; found: FoundReference }[],
  ): Promise<void> {
    const { view, document, properties, engine } = this.#deps;
    await Promise.all(flushWindow.allElements('link', 'script').map((element) => this.#pinIfChecked(element)));
    for (const { element, found } of references) {
      const { url, kind } = found;
      if (optsOut(element)) view.optedOut.add(url.href);
      if (element.keyword('integrity') || element.has('charset')) continue;
      if (element.has('crossorigin') || isModule(element)) view.namedWithCors.add(url.href);
      const answer = this.#analysis.answer(kind === 'image' ? IMAGE_BYTES : TEXT_BYTES, element);
      if (answer?.kind !== 'noticed') view.named.add(url.href);
      else if (kind !== 'image') {
        view.note(url.href, kind, {
          notes: [
            {
              filter: ALL_FILTERS,
              outcome: 'left',
              detail: `it keeps its bytes under its own URL: ${answer.explanation}`,
            },
          ],
        });
      }
    }
    view.isUtf8 = document.encoding.isUtf8;
    if (flushWindow.isLast && engine.hasPeers)
      properties.storeNamed([...view.named].filter((url) => !view.optedOut.has(url)));
  }

  async #pinIfChecked(element: Element): Promise<void> {
    const { urlFacts } = this.#deps.engine;
    const integrity = element.rawAttribute('integrity');
    const url =
      integrity && resolveReference(element.rawAttribute(element.name === 'link' ? 'href' : 'src'), element.scope.base);
    if (!url) return;
    urlFacts.pin(url);
    // Another page may name it without an integrity value, and the browser may have the copy from there.
    const missing = await this.#deps.deadline.wait(urlFacts.missingIntegrityValues(url, integrity)).catch(() => []);
    if (missing.length > 0) element.set('integrity', [integrity, ...missing].join(' '));
  }
}
