import type { Note, ResourceKind } from '../../../../shared/api/control.ts';
import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import type { FilterOptions } from '../../../../shared/filters/options.ts';
import type { HeaderList } from '../../../base/http/headers.ts';
import type { Lookups } from '../../analysis/lookups.ts';
import type { PageContext } from '../../api/filter.ts';
import type { EncodedImage } from '../../codecs/images/encoded-image.ts';
import type { DocumentState } from '../../html/document.ts';
import type { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import type { Image, Stylesheet } from '../../resources/assets.ts';
import { Deadline } from '../../resources/deadline.ts';
import { ElementReference, type Reference } from '../../resources/reference.ts';
import type { RewriteOptions } from '../../resources/rewrite-options.ts';
import type { Engine } from '../engine.ts';
import type { PageView } from '../page-views.ts';
import { combineStylesheets } from '../resources/css-bundle.ts';
import { encodeImage } from '../resources/image.ts';
import { type OutputSpec, ResourceContext } from '../resources/resource-context.ts';
import { Instrumentation } from './instrumentation.ts';
import { PageLoader } from './loader.ts';

/** Text that would close its element or, in a script, stop the real end tag from closing it. */
const ENDS_ELEMENT = { style: /<\/style|\0/i, script: /<\/script|<!--|\0/i };

/**
 * Additions go after these elements, so that they do not displace the charset or precede the policy, base URL or
 * viewport.
 */
const PREAMBLE = ['html', 'head', 'meta', 'base'];

export interface PageDeps {
  readonly engine: Engine;
  readonly rewriteOptions: RewriteOptions;
  readonly document: DocumentState;
  readonly view: PageView;
  /** The response's headers. */
  readonly headers: HeaderList;
  readonly beacon?: PageContext['beacon'];
}

/** The engine's implementation of the `PageContext` that filters receive. */
export class RewrittenPage implements PageContext {
  readonly url: URL;
  readonly filterConfig: FilterConfig;
  readonly options: FilterOptions;
  readonly beacon: PageContext['beacon'];
  readonly bundleFolder: URL;
  readonly deadline: Deadline;
  readonly loader: PageLoader;
  readonly resources: ResourceContext;
  readonly instrumentation: Instrumentation;
  /** The headers and the first flush have been sent. */
  hasStarted = false;
  readonly #deps: PageDeps;
  readonly #onceKeys = new Set<string>();
  readonly #bundles = new Map<string, Stylesheet>();

  constructor(deps: PageDeps) {
    const { engine, rewriteOptions, document } = deps;
    this.url = document.url;
    this.filterConfig = rewriteOptions.filterConfig;
    this.options = rewriteOptions.filterConfig.options;
    this.beacon = deps.beacon;
    this.bundleFolder = engine.versions.bundleFolder(this.url.origin);
    this.deadline = new Deadline(rewriteOptions.deadlineMs);
    this.loader = new PageLoader(deps, this.deadline);
    this.resources = new ResourceContext(
      this.loader.resourceLoader,
      this.url.origin,
      rewriteOptions.filterConfig,
      rewriteOptions.payload,
    );
    this.instrumentation = new Instrumentation(engine.properties.forPage(this.url, rewriteOptions.visitor), this);
    this.#deps = deps;
  }

  get lookups(): Lookups {
    return this.loader.lookups;
  }

  get isAnonymous(): boolean {
    const { visitor, hadNoCookies: isNewcomer = false } = this.#deps.rewriteOptions;
    return !visitor.headers.has('authorization') && (isNewcomer || !visitor.headers.has('cookie'));
  }

  get headers(): HeaderList | undefined {
    return this.hasStarted ? undefined : this.#deps.headers;
  }

  headAnchor(flushWindow: FlushWindow): Element | undefined {
    const elements = flushWindow.allElements();
    const last = elements.findLastIndex(({ name, place }) => place.section === 'head' && PREAMBLE.includes(name));
    const anchor = elements[last + 1];
    return anchor && (!this.hasStarted || anchor.place.section === 'head' || anchor.name === 'body')
      ? anchor
      : undefined;
  }

  inlineLimit(image: Reference<Image>): number {
    const allowed = image instanceof ElementReference && image.element.scope.policy.allowsDataImages;
    return allowed && !this.#deps.document.beforeCharset.has(image.element) ? this.options.imageInlineMaxBytes : 0;
  }

  encode(image: Image): Promise<EncodedImage> {
    return this.deadline.wait(encodeImage(this.#deps.engine, image, this.#deps.rewriteOptions.capabilities));
  }

  whyNotInline(kind: 'style' | 'script', text: string, element: Element): string | undefined {
    const { document } = this.#deps;
    const { policy, base } = element.scope;
    if (!policy.allowsInline(kind, element.attribute('nonce'))) return `the page's policy forbids a new inline ${kind}`;
    if (ENDS_ELEMENT[kind].test(text)) return 'its text would break out of its element';
    if (!document.encoding.canEncode(text)) return "its text cannot be written in the page's encoding";
    if (kind === 'style' && base.origin !== document.url.origin) return "the page's base URL is on another origin";
    const grows = text.length > element.text.length;
    return grows && document.beforeCharset.has(element)
      ? 'it would push back the <meta> that names the encoding'
      : undefined;
  }

  whySheetStays(link: ElementReference<Stylesheet>): string | undefined {
    return this.loader.lookups.whySheetStays(link);
  }

  optimizeStyle(text: string, element: Element): Promise<string> {
    return this.loader.optimizeStyle(text, element);
  }

  minifyScript(text: string): Promise<string> {
    return this.deadline.wait(this.#deps.engine.codecs.private.minifyJs(text));
  }

  combineStylesheets(sheets: readonly Stylesheet[]): string {
    const { engine, view } = this.#deps;
    const bundle = combineStylesheets(sheets, sheets[0]?.payload ?? {}, this.bundleFolder);
    engine.versions.cache(bundle);
    const servedAs = engine.versions.urlFor(bundle);
    this.#bundles.set(servedAs, bundle);
    view.note(bundle.url.href, 'style', { servedAs, bytesBefore: 0 });
    return servedAs;
  }

  ownUrl(path: string): URL {
    return new URL(`../..${path}`, this.bundleFolder);
  }

  sheetOf(link: Element): Stylesheet | undefined {
    const [reference] = link.references;
    if (reference?.isLoaded && !reference.isInlined)
      return reference.asset.kind === 'style' ? reference.asset : undefined;
    return this.#bundles.get(reference?.bundleUrl ?? '');
  }

  publish(output: OutputSpec, kind: ResourceKind): string {
    const servedAs = this.resources.publish(output);
    this.#deps.view.note(this.resources.outputUrl(output).href, kind, { servedAs, bytesBefore: 0 });
    return servedAs;
  }

  note(url: URL, kind: ResourceKind, note: Note): void {
    this.#deps.view.note(url.href, kind, { notes: [note] });
  }

  wait<Result>(work: Promise<Result>): Promise<Result> {
    this.#deps.engine.singleFlight.track(work);
    return this.deadline.wait(work);
  }

  once(key: string): boolean {
    const isFirst = !this.#onceKeys.has(key);
    this.#onceKeys.add(key);
    return isFirst;
  }
}
