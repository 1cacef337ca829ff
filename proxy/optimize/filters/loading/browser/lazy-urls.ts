// Chrome resolves a lazy image's URL when it loads it. After `pushState`, a relative one would lead somewhere else.
import { LAZY_ATTRIBUTE } from '../attributes.ts';

/** The URL at the start of each candidate of a `srcset`. */
const CANDIDATE_URL = /(?<=^\s*|\s\S+,\s*|,\s+)[^\s,]\S*?(?=,?(?:\s|$))/g;

export function keepLazyUrls(): void {
  const base = document.baseURI;
  const keep = (written: string): string => {
    const { href } = new URL(written, base);
    return href === new URL(written, document.baseURI).href ? written : href;
  };
  const update = (element: Element, name: string, change: (value: string) => string): void => {
    const value = element.getAttribute(name);
    if (value && change(value) !== value) element.setAttribute(name, change(value));
  };
  const { navigation } = window as { navigation?: EventTarget };
  navigation?.addEventListener('currententrychange', () => {
    for (const image of Array.from(document.querySelectorAll(`img[${LAZY_ATTRIBUTE}]`))) {
      const sources = Array.from(image.closest('picture')?.querySelectorAll('source') ?? []);
      for (const element of [...sources, image]) update(element, 'srcset', (set) => set.replace(CANDIDATE_URL, keep));
      update(image, 'src', keep);
    }
  });
}
