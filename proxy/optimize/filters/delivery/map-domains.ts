import { isUtf8 } from 'node:buffer';
import type { Asset, ElementReference, Filter, FilterOutcome, PageContext } from '../../api/index.ts';
import { applied, BUNDLE_FOLDER, Element, mapDomain, parseVersionedUrl, skipped, srcsetUrls } from '../../api/index.ts';

const URL_ATTRIBUTES: Readonly<Record<string, readonly [Asset['kind'], ...attributes: string[]]>> = {
  link: ['style', 'href'],
  script: ['script', 'src'],
  img: ['image', 'src', 'srcset'],
  source: ['image', 'srcset'],
  input: ['image', 'src'],
  video: ['image', 'poster'],
};
const ANY_HOST = new URL('https://any.invalid/');

/** An element whose URL may be mapped, with all loaded references in the window. */
interface Candidate {
  readonly element: Element;
  readonly kind: Asset['kind'];
  readonly loaded: readonly ElementReference[];
  readonly page: PageContext;
}

function whyNotMappable(reference: ElementReference): string | undefined {
  const { asset } = reference;
  if (asset.isPrivate) return "it may need the visitor's cookies, which another host does not get";
  if (asset.source.headers.get('cross-origin-resource-policy')?.startsWith('same-'))
    return 'it is kept from other origins';
  if (asset.kind === 'script' && asset.summary?.importsDynamically)
    return 'it imports modules, relative to its own URL';
  if (asset.kind !== 'style') return undefined;
  if (!isUtf8(asset.body)) return 'it is not UTF-8';
  return asset.css.whyNotMovableTo(ANY_HOST);
}

function whyNotAllowedAt(target: URL, { element, kind, page }: Candidate): string | undefined {
  if (target.protocol === 'http:' && page.url.protocol === 'https:')
    return `a secure page cannot load it from ${target.origin}`;
  if (!element.scope.policy.allowsUrl(kind, target, element.attribute('nonce'))) {
    return `the page's policy does not allow ${target.origin}`;
  }
  return element.keyword('crossorigin') === 'use-credentials' ? 'it is asked for with credentials' : undefined;
}

/** The mapped form of a URL that the other filters have finished with. */
function mapUrl(written: string, candidate: Candidate): string {
  const { element, kind, loaded, page } = candidate;
  const { urls, settings } = page.resources;
  const { url, version, fragment = '' } = parseVersionedUrl(written, element.scope.base, urls) ?? {};
  const ruleDecision = url && page.resources.ruleFor(url, kind);
  if (!url || ruleDecision?.action !== 'Include') return written;
  const destination = mapDomain(url, ruleDecision.filterConfig, page.url.origin, settings);
  // The members of a bundle are not known here, so every resource that may be one is checked.
  const files = loaded.filter((file) =>
    url.pathname.includes(BUNDLE_FOLDER) ? file.isInlined && file.asset.kind === kind : file.url.href === url.href,
  );
  const [file] = files;
  // An outlined block has no reference, and may be private to one visitor.
  if (!destination || !file) return written;

  const { url: target, setting } = destination;
  const note = (outcome: FilterOutcome): void =>
    outcome && page.note(url, kind, { filter: mapDomains.name, ...outcome });
  const mapsUnversioned =
    setting === 'mapProxyDomain' || ruleDecision.filterConfig.filters.includes(rewriteDomains.name);
  const obstacle =
    (version || mapsUnversioned ? undefined : 'it has no version, and rewrite_domains is off') ??
    whyNotAllowedAt(target, candidate) ??
    files.map((one) => whyNotMappable(one)).find(Boolean);
  note(obstacle ? skipped(obstacle) : applied(`moved to ${target.origin} by ${setting}`));
  if (obstacle) return written;

  // Only under a versioned URL can Wax rebase a stylesheet's URLs, or add CORS headers.
  const needed = kind === 'style' || element.has('crossorigin');
  const usedVersion = version ?? (needed ? parseVersionedUrl(urls.urlFor(file.asset), url, urls)?.version : undefined);
  if (!usedVersion) return target.href + fragment;
  const mapping = {
    home: url.href,
    host: target.host,
    page: url.origin === page.url.origin ? undefined : page.url.origin,
    withImages: (kind === 'style' && element.scope.policy.allowsUrl('image', ANY_HOST)) || undefined,
  };
  return urls.mappedUrlFor(target, usedVersion, mapping) + fragment;
}

function mapAttribute(attribute: string, candidate: Candidate): void {
  const before = candidate.element.current(attribute) ?? '';
  const urls = attribute === 'srcset' ? srcsetUrls(before) : [{ written: before, start: 0 }];
  const after = urls.reduceRight(
    (text, { written, start }) =>
      text.slice(0, start) + mapUrl(written, candidate) + text.slice(start + written.length),
    before,
  );
  if (after !== before) candidate.element.set(attribute, after);
}

export const mapDomains: Filter = {
  name: 'map_domains',
  summary:
    'Moves versioned files as `rewriteToCdn`, `mapRewriteDomain`, `shardDomain` and `mapProxyDomain` say. They turn it on.',
  risk: "A script can no longer read a moved stylesheet's rules, a moved image's pixels, or the details of a moved script's errors.",
  levels: [],
  exposes: ['styleUrl', 'scriptUrl', 'imageUrl', 'cssUrl'],
  enables: 'domainMapping',
  isNotForSpeed: true,
  loads: ['style', 'script', 'image'],
  example: { before: '<img src="vase.jpg">', after: '<img src="https://cdn.example/vase.jpg?wax-srv=HASH">' },

  finish(flushWindow, page) {
    const references = flushWindow.tokens.flatMap((token) => (token instanceof Element ? token.references : []));
    const loaded = references.filter(({ isLoaded }) => isLoaded);
    for (const element of flushWindow.elements(...Object.keys(URL_ATTRIBUTES))) {
      const [kind, ...attributes] = URL_ATTRIBUTES[element.name] ?? ['image'];
      // An element whose resource the engine excluded is not mapped, even if other elements with that resource are.
      if (element.references.some(({ isLoaded }) => !isLoaded)) continue;
      if (element.name === 'link' && !element.current('rel')?.toLowerCase().includes('stylesheet')) continue;
      for (const attribute of attributes) mapAttribute(attribute, { element, kind, loaded, page });
    }
    return undefined;
  },
};

/** It has no hook: `map_domains` asks whether it is on. */
export const rewriteDomains: Filter = {
  name: 'rewrite_domains',
  summary: 'Lets `map_domains` also move the files that no filter has versioned.',
  risk: 'The other host has to serve those files by itself.',
  levels: ['testing'],
  exposes: ['styleUrl', 'scriptUrl', 'imageUrl'],
  isNotForSpeed: true,
  example: { before: '<img src="vase.jpg">', after: '<img src="https://cdn.example/vase.jpg">' },
};
