import type { Note, ResourceKind } from '../../../../shared/api/control.ts';
import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import type { FilterOptions } from '../../../../shared/filters/options.ts';
import { hasLogin } from '../../../base/http/credentials.ts';
import type { HeaderList } from '../../../base/http/headers.ts';
import type { ScriptSummary } from '../../analysis/scripts/summarize-script.ts';
import type { PageContext } from '../../api/page-context.ts';
import type { OutputSpec, ResourceContext } from '../../api/resource-context.ts';
import type { EncodedImage } from '../../codecs/images/encoded-image.ts';
import type { Element } from '../../html/element.ts';
import { ElementReference, serializeTag } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { referenceInAttribute } from '../../html/references.ts';
import type { Image, Stylesheet } from '../../resources/assets.ts';
import { combineStylesheets } from '../../resources/derived-assets.ts';
import type { Reference } from '../../resources/reference.ts';
import { encodeImage } from '../resources/image.ts';
import { createResourceContext, outputUrl } from '../resources/resource-context.ts';
import type { PageAnalyzer } from './analyzer.ts';
import type { FilterGate } from './filter-gate.ts';
import { Instrumentation } from './instrumentation.ts';
import { PageLoader } from './loader.ts';
import type { PageDeps } from './page-deps.ts';

/** Text that would close its element or, in a script, stop the real end tag from closing it. */
const ENDS_ELEMENT = { style: /<\/style|\0/i, script: /<\/script|<!--|\0/i };

/**
 * Additions go after these elements, so that they do not displace the charset or precede the policy, base URL or
 * viewport.
 */
const PREAMBLE = ['html', 'head', 'meta', 'base'];

/** Intermediaries limit the size of a response's headers. */
const MAX_LINK_CHARACTERS = 3000;

/** The engine's implementation of the `PageContext` that filters receive. */
export class RewrittenPage implements PageContext {
  readonly url: URL;
  readonly filterConfig: FilterConfig;
  readonly options: FilterOptions;
  readonly beacon: PageContext['beacon'];
  readonly bundleFolder: URL;
  readonly loader: PageLoader;
  readonly resources: ResourceContext;
  readonly layout: Instrumentation;
  flushWindow: FlushWindow;
  readonly #deps: PageDeps;
  readonly #analyzer: PageAnalyzer;
  readonly #onceKeys = new Set<string>();
  readonly #bundles = new Map<string, Stylesheet>();
  readonly #blockCounts = { style: 0, script: 0 };

  constructor(deps: PageDeps, analyzer: PageAnalyzer, gate: FilterGate, firstWindow: FlushWindow) {
    const { engine, rewriteOptions, document, resourceLoader, properties } = deps;
    const { filterConfig, payload } = rewriteOptions;
    this.url = document.url;
    this.filterConfig = filterConfig;
    this.options = filterConfig.options;
    this.beacon = deps.beacon;
    this.bundleFolder = engine.versions.bundleFolder(this.url.origin);
    this.loader = new PageLoader(deps, gate);
    this.resources = createResourceContext(resourceLoader, this.url.origin, filterConfig, payload);
    this.layout = new Instrumentation(properties, this);
    this.flushWindow = firstWindow;
    this.#deps = deps;
    this.#analyzer = analyzer;
  }

  summaryOf(script: Element | URL): ScriptSummary | undefined {
    return this.#analyzer.summaryOf(script);
  }

  allowsScript(filter: string, element: Element): boolean {
    const [found] = referenceInAttribute(element, element.name === 'link' ? 'href' : 'src', 'script');
    if (!found) return true;
    const { rewriteOptions, view } = this.#deps;
    const decision = rewriteOptions.ruleFor(found.url, 'script', rewriteOptions.payload);
    const isAllowed = decision.action === 'Include' && decision.filterConfig.filters.includes(filter);
    const detail = decision.action === 'Include' ? 'its rule turns the filter off' : decision.explanation;
    view.note(found.url.href, 'script', { notes: isAllowed ? [] : [{ filter, outcome: 'left', detail }] });
    return isAllowed;
  }

  /** The name of the next inline block in the page's record. */
  nextBlockName(kind: 'style' | 'script'): string {
    return `${this.url.href}#${kind}-${++this.#blockCounts[kind]}`;
  }

  /** Each such script removes its element when it starts. Where the page may notice one, it blocks parsing until then. */
  injectScript(before: Element, src: URL, data: Readonly<Record<string, string | undefined>>): boolean {
    const { policy } = before.scope;
    const nonce = policy.scriptNonce;
    if (!policy.allowsUrl('script', src, nonce)) return false;
    const async = this.#analyzer.analysis.answer(['markup'])?.kind === 'noticed' ? undefined : '';
    before.insertBefore(serializeTag('script', { async, src: src.href, nonce, ...data }, ''));
    return true;
  }

  addLinkHeader(link: string): boolean {
    const present = this.headers?.get('link') ?? '';
    const isPresent = `${present},`.includes(`${link},`);
    if (!this.headers || isPresent || present.length + link.length > MAX_LINK_CHARACTERS) return false;
    this.headers.add('Link', link);
    return true;
  }

  storeEarlyHints(links: readonly string[], isForAll: boolean): void {
    this.#deps.properties.storeHints(links, isForAll);
  }

  get isAnonymous(): boolean {
    const { visitor, hadNoCookies = false } = this.#deps.rewriteOptions;
    return !hasLogin(visitor.headers) && (hadNoCookies || !visitor.headers.has('cookie'));
  }

  get headers(): HeaderList | undefined {
    return this.flushWindow.isFirst ? this.#deps.headers : undefined;
  }

  headAnchor(): Element | undefined {
    const elements = this.flushWindow.allElements();
    const last = elements.findLastIndex(({ name, place }) => place.section === 'head' && PREAMBLE.includes(name));
    const anchor = elements[last + 1];
    return anchor && (this.flushWindow.isFirst || anchor.place.section === 'head' || anchor.name === 'body')
      ? anchor
      : undefined;
  }

  inlineLimit(image: Reference<Image>): number {
    const allowed = image instanceof ElementReference && image.element.scope.policy.allowsDataImages;
    return allowed && !this.#deps.document.beforeCharset.has(image.element) ? this.options.imageInlineMaxBytes : 0;
  }

  encode(image: Image): Promise<EncodedImage> {
    const { engine, deadline, rewriteOptions } = this.#deps;
    return deadline.wait(
      encodeImage(engine, image, rewriteOptions.capabilities, undefined, rewriteOptions.visitor.referrer),
    );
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

  optimizeStyle(text: string, element: Element): Promise<string> {
    return this.loader.optimizeStyle(text, element);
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
    this.#deps.view.note(outputUrl(output, this.bundleFolder).href, kind, { servedAs, bytesBefore: 0 });
    return servedAs;
  }

  note(url: URL, kind: ResourceKind, note: Note): void {
    this.#deps.view.note(url.href, kind, { notes: [note] });
  }

  wait<Result>(work: Promise<Result>): Promise<Result> {
    this.#deps.engine.singleFlight.track(work);
    return this.#deps.deadline.wait(work);
  }

  once(key: string): boolean {
    const isFirst = !this.#onceKeys.has(key);
    this.#onceKeys.add(key);
    return isFirst;
  }
}
