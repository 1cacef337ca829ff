import { type Findings, Lookups } from '../../analysis/lookups.ts';
import { requireFreeUrls } from '../../filters/delivery/preserve-urls.ts';
import type { Element } from '../../html/element.ts';
import { type FoundReference, optsOut, whyUntouchable } from '../../html/references.ts';
import type { Asset } from '../../resources/assets.ts';
import type { Deadline } from '../../resources/deadline.ts';
import { isAsciiText } from '../../resources/encodings.ts';
import { Skip } from '../../resources/outcome.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { ResourceLoader } from '../resources/resource-loader.ts';
import { optimizeCss } from '../resources/stylesheet.ts';
import type { PageDeps } from './page.ts';

const FONT_URL = /\.(?:woff2?|[ot]tf)(?:\?|$)/i;

/** Loads the resources that a page refers to within its deadline, and refuses those that filters must not touch. */
export class PageLoader {
  readonly lookups = new Lookups();
  readonly resourceLoader: ResourceLoader;
  readonly #deps: PageDeps;
  readonly #deadline: Deadline;
  readonly #loads: Promise<unknown>[] = [];

  constructor(deps: PageDeps, deadline: Deadline) {
    this.#deps = deps;
    this.#deadline = deadline;
    this.resourceLoader = new ResourceLoader(deps.engine, deps.rewriteOptions, {
      onCode: (source) => this.lookups.readFile(source),
      onEdits: (url, kind, notes) => deps.view.note(url.href, kind, { notes }),
    });
  }

  /** Loads the resource of a reference. Rejects with the reason why filters must leave it alone. */
  async load(element: Element, found: FoundReference): Promise<Asset> {
    const { document, engine, view } = this.#deps;
    const { kind, url, written } = found;
    if (optsOut(element)) view.optedOut.add(url.href);
    const obstacle = whyUntouchable(element, found);
    if (obstacle) throw new Skip(obstacle);
    requireFreeUrls(this.#deps.rewriteOptions.filterConfig);
    if (url.origin !== document.url.origin && element.keyword('crossorigin') === 'use-credentials') {
      throw new Skip('it is asked for with the credentials of another origin');
    }
    if (document.preloaded.has(url.href)) throw new Skip('the page preloads it under this URL');
    if (!document.encoding.isUtf8 && url.search && !isAsciiText(written)) {
      throw new Skip("its query depends on the page's encoding");
    }

    const { payload } = this.#deps.rewriteOptions;
    const loaders = {
      style: (): Promise<Asset> => this.resourceLoader.stylesheet(url, this.#stylesheetPayload(element)),
      script: (): Promise<Asset> => this.resourceLoader.script(url, payload),
      image: (): Promise<Asset> => this.resourceLoader.image(url, payload),
    };
    const loading = loaders[kind]();
    if (kind !== 'image') this.#loads.push(loading);
    engine.singleFlight.track(view.pendingUntil(url.href, kind, loading));
    const asset = await this.#deadline.wait(loading);
    if (asset.kind !== 'image' && asset.assumesUtf8 && !document.encoding.isUtf8) {
      throw new Skip("it names no encoding, and the page's is not UTF-8");
    }
    if (asset.kind === 'style' && asset.css.imports.length > 0 && !document.encoding.isUtf8) {
      throw new Skip("its imports inherit its encoding, and the page's is not UTF-8");
    }
    return asset;
  }

  /** What the page's code looks for, once the files that missed the deadline have arrived too. */
  async allFindings(): Promise<Findings> {
    await Promise.allSettled(this.#loads);
    return this.lookups.findings;
  }

  async optimizeStyle(text: string, element: Element): Promise<string> {
    const { rewriteOptions, document, view } = this.#deps;
    const url = element.scope.base;
    const input = {
      text,
      url,
      filterConfig: rewriteOptions.filterConfig,
      payload: this.#stylesheetPayload(element),
      isPrivate: true,
    };
    const {
      css,
      subresources: mentions,
      assumesUtf8,
    } = await this.#deadline.wait(optimizeCss(this.resourceLoader, input));
    if (assumesUtf8 && !document.encoding.isUtf8)
      throw new Skip("an import names no encoding, and the page's is not UTF-8");
    view.noteSubresources(mentions);
    return css.textAt(url);
  }

  /** A stylesheet must respect the page's policy and preloads, also when it is later rebuilt from its URL alone. */
  #stylesheetPayload({ scope }: Element): UrlPayload {
    const { rewriteOptions, document } = this.#deps;
    const inSheets = [...document.preloaded].filter(([url, kind]) => kind === 'image' || FONT_URL.test(url));
    const pinned = inSheets.map(([url]) => url).filter((url) => url.startsWith(document.url.origin));
    const noInlining = scope.policy.allowsDataImages ? [] : [{ options: { cssImageInlineMaxBytes: 0 } }];
    return { ...rewriteOptions.payload, asked: [...(rewriteOptions.payload.asked ?? []), ...noInlining], pinned };
  }
}
