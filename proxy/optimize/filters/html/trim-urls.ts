import type { Filter } from '../../api/index.ts';
import { applied, isAsciiText, optsOut } from '../../api/index.ts';

const URL_ATTRIBUTES: Readonly<Record<string, readonly string[]>> = {
  href: ['a', 'area', 'link'],
  src: ['img', 'script', 'iframe', 'source', 'video', 'audio', 'track', 'embed'],
  action: ['form'],
  poster: ['video'],
};
/** Crawlers and feed readers need absolute URLs in these links. */
const ABSOLUTE_RELATIONS = /canonical|alternate|amphtml/;

/** The shortest form that resolves to the same URL. Never empty, which would mean the page itself with its query. */
function trimmed(written: string, base: URL): string {
  const url = URL.parse(written, base.href);
  if (url?.origin !== base.origin || url.username || url.password) return written;
  const path = url.href.slice(url.origin.length);
  const folder = new URL('.', base).pathname;
  const forms = [path.startsWith(folder) ? path.slice(folder.length) : '', path];
  const shorter = forms.find((text) => /^[^?#]/.test(text) && URL.parse(text, base.href)?.href === url.href);
  return shorter && shorter.length < written.length ? shorter : written;
}

export const trimUrls: Filter = {
  name: 'trim_urls',
  summary: "Makes the page's URLs for its own site relative.",
  risk: 'They lead elsewhere once a script has changed the address with `pushState`, or has copied them to another page.',
  levels: ['testing'],
  exposes: ['markup', 'styleUrl', 'scriptUrl', 'imageUrl'],
  shrinksPage: true,
  example: {
    before: '<a href="https://shop.example/cart">',
    after: '<a href="cart">',
  },

  finish(flushWindow) {
    let saved = 0;
    for (const [attribute, names] of Object.entries(URL_ATTRIBUTES)) {
      for (const element of flushWindow.elements(...names)) {
        const isKept = optsOut(element) || ABSOLUTE_RELATIONS.test(element.keyword('rel') ?? '');
        // A non-ASCII query depends on the page's encoding.
        if (isKept || !isAsciiText(element.keyword(attribute) ?? '')) continue;
        const written = element.current(attribute) ?? '';
        const shorter = trimmed(written, element.scope.base);
        if (shorter !== written) element.set(attribute, shorter);
        saved += written.length - shorter.length;
      }
    }
    return saved > 0 ? applied(`dropped ${saved} bytes from URLs`) : undefined;
  },
};
