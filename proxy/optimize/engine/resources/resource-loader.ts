import type { Note } from '../../../../shared/api/control.ts';
import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import { kindOfType, mediaTypeOf } from '../../../base/http/media-type.ts';
import type { SourceResource } from '../../../cache/fetch/resource-fetcher.ts';
import { digest } from '../../../cache/stores/store.ts';
import type { Image, OriginalResource, Script, ServableAsset, Stylesheet } from '../../resources/assets.ts';
import { withDeadline } from '../../resources/deadline.ts';
import { unchangedAsset } from '../../resources/derived-assets.ts';
import { Skip } from '../../resources/outcome.ts';
import type { RewriteOptions, UrlPayload } from '../../resources/rewrite-options.ts';
import { type EditableContent, type EditedContent, editContent } from '../../transform/edit-content.ts';
import type { TransformContext } from '../../transform/transform.ts';
import { filterConfigKey } from '../../urls/filter-config-key.ts';
import { imageHash } from '../../urls/versioned-urls.ts';
import type { Engine } from '../engine.ts';
import { assertUrlsMayChange } from '../engine.ts';
import type { LoadResource } from './build-cache.ts';
import { assertSameForAllVisitors, fetchFromAnyOrigin } from './cross-origin.ts';
import type { ResourceLoading, SubresourceKind } from './loading.ts';
import { createResourceContext } from './resource-context.ts';
import { buildScript } from './script.ts';
import { buildStylesheet } from './stylesheet.ts';

type EditTarget = Pick<TransformContext, 'url' | 'transformations' | 'isPage'> & {
  readonly filterConfig: FilterConfig;
};

interface LoaderOptions {
  onEdits?(url: URL, kind: SubresourceKind, notes: readonly Note[]): void;
  /** The resources whose transformations led to this loader. */
  readonly referrers?: readonly string[];
  /** The resources keep their URLs, so a script can still find its own element. */
  readonly isInPlace?: boolean;
  /** A browser has requested something that is made of these images, so they are not fetched ahead. */
  readonly areImagesRequested?: boolean;
  /** Loads resources in place of the cache. */
  readonly load?: LoadResource;
}

const MAX_REFERRER_DEPTH = 3;
const MAX_FILES = 2000;
const STATIC_CODE = /\.(?:m?js|css)$/;
const MAX_LOADED_MIB = 128;
const KINDS = ['style', 'script', 'image', 'font'] as const;
const KIND_NAMES = { style: 'a stylesheet', script: 'a script', image: 'an image' } as const;

/**
 * Loads the resources that one request needs, each once. Every method rejects with the reason to leave the resource
 * alone.
 */
export class ResourceLoader implements ResourceLoading {
  readonly engine: Engine;
  readonly rewriteOptions: RewriteOptions;
  readonly #options: LoaderOptions;
  readonly #originals = new Map<string, Promise<OriginalResource>>();
  /** The URLs that were given to `any`, which a browser or a setting asks for. */
  readonly #requested = new Set<string>();
  readonly #built = new Set<string>();
  #loadedBytes = 0;

  constructor(engine: Engine, rewriteOptions: RewriteOptions, options: LoaderOptions = {}) {
    this.engine = engine;
    this.rewriteOptions = rewriteOptions;
    this.#options = options;
  }

  original(url: URL, kind: SubresourceKind, payload: UrlPayload): Promise<OriginalResource> {
    const key = `${kind} ${url.href}`;
    if (this.#originals.size >= MAX_FILES && !this.#originals.has(key))
      return Promise.reject(new Skip(`${MAX_FILES} other files came before it`));
    const loading =
      this.#originals.get(key) ?? this.#options.load?.(url, kind, payload) ?? this.#fetch(url, kind, payload);
    this.#originals.set(key, loading);
    return loading;
  }

  /**
   * A stylesheet or script to analyze. One that a rule excludes is read too, if it looks like a static file: otherwise
   * excluding one script would hold the filters back from all of its page.
   */
  async code(url: URL, kind: 'style' | 'script', payload: UrlPayload): Promise<SourceResource> {
    const { engine, rewriteOptions } = this;
    const isExcluded = rewriteOptions.ruleFor(url, kind, payload).action === 'Exclude';
    if (!isExcluded || !STATIC_CODE.test(url.pathname) || !rewriteOptions.mayFetch(url))
      return (await this.original(url, kind, payload)).source;
    const source = await fetchFromAnyOrigin(engine.sources, url, { ...rewriteOptions.visitor, destination: kind });
    this.#count(source);
    return source;
  }

  stylesheet(url: URL, payload: UrlPayload): Promise<Stylesheet> {
    return this.#build(url, 'style', payload, (loader) => buildStylesheet(loader, url, payload));
  }

  script(url: URL, payload: UrlPayload): Promise<Script> {
    const { isInPlace = false } = this.#options;
    return this.#build(url, 'script', payload, (loader) => buildScript(loader, url, payload, isInPlace));
  }

  async image(url: URL, payload: UrlPayload): Promise<Image> {
    assertUrlsMayChange(this.engine, this.rewriteOptions.filterConfig, 'image');
    const original = await this.original(url, 'image', payload);
    const { body, isPrivate, hash } = original.source;
    return {
      kind: 'image',
      ...original,
      url,
      payload,
      body,
      isPrivate,
      hash: imageHash(hash, original.filterConfig, payload.variant),
      notes: [],
    };
  }

  /** A resource of any kind, as its versioned URL serves it. */
  async any(url: URL, payload: UrlPayload): Promise<ServableAsset> {
    this.#requested.add(url.href);
    // Rules can depend on its kind, which only the origin's response tells.
    const guess = KINDS.find((kind) => this.rewriteOptions.ruleFor(url, kind, payload).action === 'Include');
    const { source } = await this.#fetchUnedited(url, guess ?? 'other', payload);
    const kind = kindOfType(mediaTypeOf(source.headers).essence);
    if (kind === 'style') return this.stylesheet(url, payload);
    if (kind === 'script') return this.script(url, payload);
    if (kind === 'image') return this.image(url, payload);
    if (kind === 'page') throw new Skip('it is a page');
    return unchangedAsset(this.engine.versions, await this.original(url, kind, payload), payload);
  }

  /**
   * Applies `defaultCharset` and transformations. Waits at most `deadlineMs` for a resource that is to be versioned.
   */
  edit(
    content: EditableContent,
    target: EditTarget,
    payload: UrlPayload,
    deadlineMs = Number.POSITIVE_INFINITY,
  ): Promise<EditedContent> {
    const { engine, rewriteOptions } = this;
    const { url, filterConfig } = target;
    const referrers = [...(this.#options.referrers ?? []), url.href];
    const inner = new ResourceLoader(engine, rewriteOptions, { referrers });
    const resources = createResourceContext(inner, url.origin, filterConfig, payload);
    return editContent(content, {
      ...target,
      page: rewriteOptions.page,
      settings: engine.settings,
      versions: engine.versions,
      resources,
      expand: (text) =>
        engine.filters.reduce(
          async (expanded, filter) => filter.expand?.(await expanded, resources) ?? expanded,
          Promise.resolve(text),
        ),
      fetchConfigured: (named) => fetchFromAnyOrigin(engine.sources, named, rewriteOptions.visitor),
      loadVersioned: (found) =>
        withDeadline(deadlineMs, inner.any(found, { configured: payload.configured, asked: payload.asked })),
    });
  }

  /** Adds a resource that has already been fetched and edited. */
  addOriginal(kind: SubresourceKind, original: OriginalResource): void {
    this.#originals.set(`${kind} ${original.source.url.href}`, Promise.resolve(original));
  }

  async #build<Built extends Stylesheet | Script>(
    url: URL,
    kind: Built['kind'],
    payload: UrlPayload,
    build: (loader: ResourceLoader) => Promise<Built>,
  ): Promise<Built> {
    const { engine, rewriteOptions } = this;
    const { isInPlace } = this.#options;
    const isRepeated = this.#built.has(url.href);
    this.#built.add(url.href);
    const { source } = await this.original(url, kind, payload);
    // Each use is built separately, and takes its own memory.
    if (isRepeated) this.#count(source);
    return engine.builds.getOrBuild({
      source,
      variantKey: JSON.stringify([
        kind,
        payload,
        isInPlace,
        filterConfigKey(rewriteOptions.filterConfig),
        engine.versions.signature,
      ]),
      load: (...args) => this.original(...args),
      build: (load) => build(new ResourceLoader(engine, rewriteOptions, { isInPlace, load })),
    });
  }

  #count({ body }: SourceResource): void {
    const bytes = this.#loadedBytes + body.length;
    if (bytes > MAX_LOADED_MIB * 2 ** 20) throw new Skip(`with it, the page's files are over ${MAX_LOADED_MIB} MiB`);
    this.#loadedBytes = bytes;
  }

  /** An image request may be counted as a view, or its URL may be single-use, so Wax does not send the first one. */
  async #mayFetchImage(url: URL): Promise<boolean> {
    const { settings, urlFacts } = this.engine;
    const { origin } = this.rewriteOptions.visitor.site;
    const isInSet = settings.imageSets.some(({ images }) =>
      images.some(({ path }) => URL.parse(path, origin)?.href === url.href),
    );
    return (
      this.#options.areImagesRequested || this.#requested.has(url.href) || isInSet || urlFacts.isCacheableImage(url)
    );
  }

  async #fetchUnedited(url: URL, kind: SubresourceKind, payload: UrlPayload, destination?: SubresourceKind) {
    const { referrers = [] } = this.#options;
    if (referrers.includes(url.href)) throw new Skip('its version would depend on itself');
    if (referrers.length > MAX_REFERRER_DEPTH) throw new Skip('too many transformed files lead to it');
    const ruleDecision = this.rewriteOptions.ruleFor(url, kind, payload);
    if (ruleDecision.action !== 'Include') throw new Skip(ruleDecision.explanation);
    if (!this.rewriteOptions.mayFetch(url))
      throw new Skip("it is not on the page's own origin, or one that the settings authorize");

    if (kind === 'image' && !(await this.#mayFetchImage(url))) {
      throw new Skip('Wax has not yet seen a browser request it and get a cacheable response');
    }

    const source = await fetchFromAnyOrigin(this.engine.sources, url, { ...this.rewriteOptions.visitor, destination });
    assertSameForAllVisitors(source);
    if (ruleDecision.contentType) source.headers.set('Content-Type', ruleDecision.contentType);
    return { ...ruleDecision, source };
  }

  async #fetch(url: URL, kind: SubresourceKind, payload: UrlPayload): Promise<OriginalResource> {
    const { source: fetched, filterConfig, transformations } = await this.#fetchUnedited(url, kind, payload, kind);
    const { essence } = mediaTypeOf(fetched.headers);
    if (kind !== 'font' && kind !== 'other' && kindOfType(essence) !== kind)
      throw new Skip(`the origin calls it ${essence || 'nothing'}, not ${KIND_NAMES[kind]}`);
    this.#count(fetched);

    const { notes, ...edited } = await this.edit(
      fetched,
      { url, filterConfig, transformations, isPage: false },
      payload,
    );
    const source = { ...fetched, ...edited, hash: edited.body === fetched.body ? fetched.hash : digest(edited.body) };
    if (notes.length > 0) this.#options.onEdits?.(url, kind, notes);
    return { source, filterConfig, contentType: source.headers.all('content-type').at(-1) ?? essence };
  }
}
