// The URLs that Wax generates: `app.js?wax-srv=HASH` and `/wax.axd/cache/HASH.css`.
import { LRUCache } from 'lru-cache';
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import { VERSION } from '../../base/package.ts';
import type { Signer } from '../../base/secrets.ts';
import { digest } from '../../cache/stores/store.ts';
import type { Settings } from '../../settings/schema.ts';
import type { FetchedResource, ServableAsset } from '../resources/assets.ts';
import type { ImageVariant } from '../resources/image-options.ts';
import type { UrlPayload } from '../resources/rewrite-options.ts';
import { filterConfigKey } from './filter-config-key.ts';

export const VERSION_PARAMETER = 'wax-srv';
export const BUNDLE_FOLDER = '/wax.axd/cache/';
const HASH_LENGTH = 12;
const VERSION_IN_NAME = new RegExp(`^([^?#]*/)${VERSION_PARAMETER}\\.([\\w.-]+)~([^/?#]+(?:[?#].*)?)$`, 's');

/**
 * How a resource was mapped to a CDN, a shard or a proxied folder. Signed into its URL, so the field names are a stored
 * format.
 */
export interface DomainMapping {
  /** Its original URL. */
  readonly home: string;
  /** The host that it was mapped to. */
  readonly host: string;
  /** The page's origin, if it differs from the resource's. */
  readonly page?: string;
  /** The page's policy allows images from any host, so a stylesheet's images may be mapped too. */
  readonly withImages?: boolean;
}

interface SignedPayload extends UrlPayload {
  readonly move?: DomainMapping;
  /** Binds a generated resource to its URL. Otherwise one site could have its script served under another's origin. */
  readonly place?: string;
}

export interface UrlVersion {
  /**
   * The hash, followed by the signed payload if there is one. For a mapped resource, this is the token of its original
   * URL.
   */
  readonly token: string;
  readonly hash: string;
  readonly payload: UrlPayload;
  readonly mapping?: DomainMapping;
}

export type UrlSettings = Partial<
  Pick<
    Settings,
    | 'siteVersion'
    | 'virtualRoot'
    | 'resourceSetCacheMaxAge'
    | 'pageSpriteCacheMaxAge'
    | 'useAlternateAutoVersionUrlFormat'
  >
>;

export function versionHash(content: Buffer | string, filterConfig: FilterConfig): string {
  return digest(content, filterConfigKey(filterConfig), VERSION).slice(0, HASH_LENGTH);
}

export function imageHash(sourceHash: string, filterConfig: FilterConfig, variant: ImageVariant | undefined): string {
  return versionHash(sourceHash + JSON.stringify(variant ?? null), filterConfig);
}

/** Adds the version parameter to a URL as the page wrote it, so that a relative URL stays relative. */
export function withVersion(written: string, token: string): string {
  const [, address = '', fragment = ''] = /^([^#]*)(.*)$/s.exec(written.trim()) ?? [];
  return `${address}${address.includes('?') ? '&' : '?'}${VERSION_PARAMETER}=${token}${fragment}`;
}

/** `css/wax-srv.TOKEN~app.css`, which keeps the folder and the extension. A URL without a file name has no such form. */
function withVersionInName(written: string, token: string): string | undefined {
  const parts =
    /^((?:[a-z]+:)?\/\/[^/?#]*\/(?:[^?#]*\/)?|(?![a-z]+:|\/\/)(?:[^?#]*\/)?)([^/?#.][^/?#\\]*(?:[?#].*)?)$/is;
  const [, folder, name] = parts.exec(written.trim()) ?? [];
  return name && `${folder}${VERSION_PARAMETER}.${token}~${name}`;
}

/** Converts a URL with the version in its file name into one with the version in its query. */
export function withVersionInQuery(url: string): string {
  const [, folder, token, name] = (url.includes('~') && VERSION_IN_NAME.exec(url)) || [];
  return token ? withVersion(`${folder}${name}`, token) : url;
}

export function withoutVersion(url: URL): string {
  return withVersionInQuery(url.href).replace(new RegExp(`[?&]${VERSION_PARAMETER}=[^&#]*`), '');
}

function isGenerated({ members, made }: UrlPayload): boolean {
  return members !== undefined || made !== undefined;
}

/** Ignores `virtualRoot`, which a router may strip, and the port, which can change when a reverse proxy restarts. */
function locationHash({ hostname, pathname }: URL): string {
  return digest(hostname, pathname.slice(Math.max(0, pathname.indexOf(BUNDLE_FOLDER)))).slice(0, HASH_LENGTH);
}

/** A member's URL as it is listed in a bundle's URL: without its origin, if that is the bundle's origin. */
export function shortUrl(url: URL, origin: string): string {
  return url.origin === origin ? url.href.slice(origin.length) : url.href;
}

export function longUrl(short: string, origin: string): URL {
  return new URL(short.startsWith('/') ? origin + short : short);
}

/** Everything that a versioned URL is computed from. */
type VersionInput = Pick<ServableAsset, 'url' | 'hash' | 'payload'> & { readonly source?: FetchedResource };

export class VersionedUrls {
  readonly #signer: Signer<SignedPayload>;
  readonly #settings: UrlSettings;
  /** The browser requests a resource right after the page, and this saves building it again. */
  readonly #recent: LRUCache<string, ServableAsset>;

  constructor(signer: Signer<SignedPayload>, maxBytes: number, settings: UrlSettings = {}) {
    this.#signer = signer;
    this.#settings = settings;
    this.#recent = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ kind, body, source }) => 1000 + source.body.length + (kind === 'image' ? 0 : 2 * body.length),
    });
  }

  /** Changes when the signing key does, as when a node joins a cluster. */
  get signature(): string {
    return this.#signer.sign({});
  }

  bundleFolder(origin: string): URL {
    const root = this.#settings.virtualRoot?.split('/').filter(Boolean) ?? [];
    return new URL(root.map((name) => `/${name}`).join('') + BUNDLE_FOLDER, origin);
  }

  /** The hash in the URL of a resource that a filter generates. */
  hashOf(fingerprint: string): string {
    return digest(fingerprint, VERSION).slice(0, HASH_LENGTH);
  }

  /** The hash as it appears in a URL. */
  publicHash(hash: string): string {
    const { siteVersion } = this.#settings;
    return siteVersion === undefined ? hash : digest(hash, String(siteVersion)).slice(0, HASH_LENGTH);
  }

  /** The versioned URL of a resource. It is relative if `written`, the URL in the page, is. */
  urlFor(file: VersionInput, written = file.url.href): string {
    const token = this.#tokenOf(file);
    // Another origin may be reached without Wax, and would have no file of that name.
    const mayRename = this.#settings.useAlternateAutoVersionUrlFormat && !file.source?.isCrossOrigin;
    return (mayRename && withVersionInName(written, token)) || withVersion(written, token);
  }

  /** The URL of a versioned resource on another host or in another folder. Its payload includes the original URL. */
  mappedUrlFor(target: URL, { hash, payload }: UrlVersion, mapping: DomainMapping): string {
    const token = this.#sign(hash, new URL(mapping.home), payload, mapping);
    const mayRename = this.#settings.useAlternateAutoVersionUrlFormat;
    return (mayRename && withVersionInName(target.href, token)) || withVersion(target.href, token);
  }

  /** Caches a resource in memory, for the browser's request that follows. */
  cache(file: ServableAsset): void {
    if (file.isPrivate) return;
    const { resourceSetCacheMaxAge, pageSpriteCacheMaxAge } = this.#settings;
    const maxAge = file.contentType.startsWith('image/') ? pageSpriteCacheMaxAge : resourceSetCacheMaxAge;
    const ttl = isGenerated(file.payload) ? 1000 * (maxAge ?? 0) : 0;
    this.#recent.set(`${this.#tokenOf(file)} ${file.url.href}`, file, { ttl });
  }

  /** Called after a purge. */
  clearCache(): void {
    this.#recent.clear();
  }

  /**
   * The payload counts only if Wax signed it, so that nobody can forge options or the members of a bundle. If `url` is
   * given, a payload that was signed for another URL does not count either.
   */
  parseToken(token: string, url?: URL): UrlVersion {
    const hash = token.split('.', 1)[0] ?? '';
    const { place, move: mapping, ...payload } = this.#signer.verify(token.slice(hash.length + 1)) ?? {};
    const isForOtherUrl =
      url && (mapping ? mapping.home !== url.href : isGenerated(payload) && place !== locationHash(url));
    if (isForOtherUrl) return { token, hash, payload: {} };
    return mapping
      ? { token: this.#sign(hash, new URL(mapping.home), payload), hash, payload, mapping }
      : { token, hash, payload };
  }

  getCached(url: URL, { token }: UrlVersion): ServableAsset | undefined {
    return this.#recent.get(`${token} ${url.href}`);
  }

  #tokenOf({ url, hash, payload }: VersionInput): string {
    return this.#sign(this.publicHash(hash), url, payload);
  }

  #sign(hash: string, url: URL, payload: UrlPayload, mapping?: DomainMapping): string {
    const signed: SignedPayload = {
      ...payload,
      move: mapping,
      place: isGenerated(payload) && !mapping ? locationHash(url) : undefined,
    };
    const hasPayload = Object.values(signed).some((value) => (Array.isArray(value) ? value.length > 0 : value));
    return hasPayload ? `${hash}.${this.#signer.sign(signed)}` : hash;
  }
}
