import type { Element, FlushWindow, PageContext } from '../../api/index.ts';
import { isClassicScript, resolveReference } from '../../api/index.ts';

/** Intermediaries limit the size of a response's headers. */
const MAX_URL_CHARACTERS = 3000;

export interface BlockingResource {
  readonly url: URL;
  readonly as: 'style' | 'script';
  readonly crossorigin?: string;
  readonly isVersioned: boolean;
  readonly isPrivate: boolean;
}

/** A stylesheet link that applies to screens from the start. */
export function isBlockingStylesheet(link: Element): boolean {
  const isForScreens = ['', 'all', 'screen'].includes(link.keyword('media') ?? '');
  const isCss = (link.keyword('type') || 'text/css') === 'text/css';
  return link.name === 'link' && link.keyword('rel') === 'stylesheet' && isForScreens && isCss && !link.has('disabled');
}

export function isBlockingScript(script: Element): boolean {
  const isLater = script.has('src') && (script.has('async') || script.has('defer'));
  return isClassicScript(script) && !isLater && !script.has('nomodule');
}

function blockingResourceOf(element: Element, page: PageContext): BlockingResource | undefined {
  const as = element.name === 'link' ? 'style' : 'script';
  const attribute = as === 'style' ? 'href' : 'src';
  const written = element.current(attribute) ?? '';
  const url = resolveReference(written, element.scope.base);
  // A hint carries no nonce or integrity value, so its response would be blocked, or fetched a second time.
  if (!url || element.has('integrity') || !element.scope.policy.allowsUrl(as, url)) return undefined;
  const [reference] = element.references;
  const asset = page.sheetOf(element) ?? (reference?.isLoaded ? reference.asset : undefined);
  const isVersioned = written !== element.attribute(attribute);
  return { url, as, crossorigin: element.keyword('crossorigin'), isVersioned, isPrivate: asset?.isPrivate ?? true };
}

/** The render-blocking resources in the head, under their final URLs. */
export function blockingResources(flushWindow: FlushWindow, page: PageContext): BlockingResource[] {
  let characters = 0;
  return flushWindow
    .elements('link', 'script')
    .filter(
      (element) => element.place.section === 'head' && (isBlockingStylesheet(element) || isBlockingScript(element)),
    )
    .flatMap((element) => blockingResourceOf(element, page) ?? [])
    .filter(({ url }) => {
      characters += url.href.length;
      return characters <= MAX_URL_CHARACTERS;
    });
}

export function crossoriginParameter(crossorigin: string | undefined): string {
  if (crossorigin === undefined) return '';
  return crossorigin === 'use-credentials' ? '; crossorigin=use-credentials' : '; crossorigin';
}

/** A URL as a `Link` header writes it. */
export function linkTarget(url: URL, page: PageContext): string {
  return `<${url.origin === page.url.origin && !url.pathname.startsWith('//') ? url.pathname + url.search : url.href}>`;
}

export function preloadHeader(
  { url, as, crossorigin }: Pick<BlockingResource, 'url' | 'as' | 'crossorigin'>,
  page: PageContext,
): string {
  return `${linkTarget(url, page)}; rel=preload; as=${as}${crossoriginParameter(crossorigin)}`;
}

export function preconnectHeader({ url, crossorigin }: BlockingResource): string {
  return `<${url.origin}>; rel=preconnect${crossoriginParameter(crossorigin)}`;
}
