// Builds `<link>` elements that replace the `@import` rules of a style block or a linked stylesheet.
import type { Element, ImportSpan } from '../../api/index.ts';
import { isAsciiText, resolveReference, serializeTag } from '../../api/index.ts';

type Import = Pick<ImportSpan, 'url' | 'conditions'>;

function isAllMedia(media: string | undefined): boolean {
  return /^\s*(?:all\s*)?$/i.test(media ?? '');
}

function whyNoLink({ url, conditions }: Import, owner: Element): string | undefined {
  const { base, policy } = owner.scope;
  const target = isAsciiText(url) ? resolveReference(url, base) : undefined;
  if (!target) return 'an import has no plain HTTP URL';
  if (!policy.allowsUrl('style', target)) return "the page's policy does not allow an import";
  if (conditions.layer !== undefined || conditions.supports !== undefined) return 'a link takes no layer or supports()';
  return isAllMedia(conditions.media) || isAllMedia(owner.attribute('media'))
    ? undefined
    : 'a link takes one list of media';
}

export function whyNoLinks(imports: readonly Import[], owner: Element): string | undefined {
  return imports.map((rule) => whyNoLink(rule, owner)).find(Boolean);
}

export function linksFor(imports: readonly Import[], owner: Element): string {
  const links = imports.map(({ url, conditions }) => {
    const media = isAllMedia(conditions.media) ? owner.attribute('media') : conditions.media;
    return serializeTag('link', { rel: 'stylesheet', href: url, media });
  });
  return links.join('');
}
