import { withoutFilters } from '../../../../shared/filters/filter-config.ts';
import type { Element } from '../../html/element.ts';
import { type FoundReference, whyUntouchable } from '../../html/references.ts';
import type { Asset } from '../../resources/assets.ts';
import { isAsciiText } from '../../resources/encodings.ts';
import { Skip } from '../../resources/outcome.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { assertUrlsMayChange, enabledFilters } from '../engine.ts';
import { optimizeCss, rewritesImageUrls } from '../resources/stylesheet.ts';
import type { FilterGate } from './filter-gate.ts';
import type { PageDeps } from './page-deps.ts';

const CSS_URL = ['cssUrl'] as const;
const FONT_URL = /\.(?:woff2?|[ot]tf)(?:\?|$)/i;

/** Loads the resources that a page refers to within its deadline, and refuses those that filters must not touch. */
export class PageLoader {
  readonly #deps: PageDeps;
  readonly #gate: FilterGate;

  constructor(deps: PageDeps, gate: FilterGate) {
    this.#deps = deps;
    this.#gate = gate;
  }

  /** Loads the resource of a reference. Rejects with the reason why filters must leave it alone. */
  async load(element: Element, found: FoundReference): Promise<Asset> {
    const { document, engine, view, deadline, resourceLoader, rewriteOptions } = this.#deps;
    const { kind, url, written } = found;
    const obstacle = whyUntouchable(element, found);
    if (obstacle) throw new Skip(obstacle);
    assertUrlsMayChange(engine, rewriteOptions.filterConfig, kind);
    if (url.origin !== document.url.origin && element.keyword('crossorigin') === 'use-credentials') {
      throw new Skip('it is asked for with the credentials of another origin');
    }
    if (document.preloaded.has(url.href)) throw new Skip('the page preloads it under this URL');
    if (!document.encoding.isUtf8 && url.search && !isAsciiText(written)) {
      throw new Skip("its query depends on the page's encoding");
    }

    const { payload } = rewriteOptions;
    const loaders = {
      style: (): Promise<Asset> => resourceLoader.stylesheet(url, this.#stylesheetPayload(element)),
      script: (): Promise<Asset> => resourceLoader.script(url, payload),
      image: (): Promise<Asset> => resourceLoader.image(url, payload),
    };
    const loading = loaders[kind]();
    engine.singleFlight.track(view.pendingUntil(url.href, kind, loading));
    const asset = await deadline.wait(loading);
    if (asset.kind !== 'image' && asset.assumesUtf8 && !document.encoding.isUtf8) {
      throw new Skip("it names no encoding, and the page's is not UTF-8");
    }
    if (asset.kind === 'style' && asset.css.imports.length > 0 && !document.encoding.isUtf8) {
      throw new Skip("its imports inherit its encoding, and the page's is not UTF-8");
    }
    return asset;
  }

  async optimizeStyle(text: string, element: Element): Promise<string> {
    const { rewriteOptions, document, view, deadline, resourceLoader } = this.#deps;
    const { filterConfig } = rewriteOptions;
    const heldBack = this.#heldBackInStyles();
    const url = element.scope.base;
    const input = {
      text,
      url,
      filterConfig: heldBack.length > 0 ? withoutFilters(filterConfig, heldBack) : filterConfig,
      payload: this.#stylesheetPayload(element),
      isPrivate: true,
    };
    const { css, subresources, assumesUtf8 } = await deadline.wait(optimizeCss(resourceLoader, input));
    if (assumesUtf8 && !document.encoding.isUtf8)
      throw new Skip("an import names no encoding, and the page's is not UTF-8");
    view.noteSubresources(subresources);
    return css.textAt(url);
  }

  /** A stylesheet must respect the page's policy and preloads, also when it is later rebuilt from its URL alone. */
  #stylesheetPayload({ scope }: Element): UrlPayload {
    const { rewriteOptions, document } = this.#deps;
    const inSheets = [...document.preloaded].filter(([url, kind]) => kind === 'image' || FONT_URL.test(url));
    const pinned = inSheets.map(([url]) => url).filter((url) => url.startsWith(document.url.origin));
    const noInlining = scope.policy.allowsDataImages ? [] : [{ options: { cssImageInlineMaxBytes: 0 } }];
    const heldBack = this.#heldBackInStyles();
    const disabling = heldBack.length > 0 ? [{ disable: heldBack }] : [];
    return {
      ...rewriteOptions.payload,
      asked: [...(rewriteOptions.payload.asked ?? []), ...noInlining, ...disabling],
      pinned,
    };
  }

  /** The filters that would change URLs inside styles, where the page's code may notice that. */
  #heldBackInStyles(): string[] {
    return enabledFilters(this.#deps.engine, this.#deps.rewriteOptions.filterConfig)
      .filter((filter) => rewritesImageUrls(filter) || filter.exposes.includes('cssUrl'))
      .filter((filter) => this.#gate.whyHeldBack(filter, undefined, CSS_URL))
      .map(({ name }) => name);
  }
}
