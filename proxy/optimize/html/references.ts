// Finds the resources that an element refers to, and decides which of them no filter may touch.
import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import { isJavaScript } from '../../base/http/media-type.ts';
import type { Asset } from '../resources/assets.ts';
import { featuresOf } from '../resources/features.ts';
import { type ReferenceInit, resolveReference } from '../resources/reference.ts';
import type { Element } from './element.ts';

export interface FoundReference extends ReferenceInit {
  readonly kind: Asset['kind'];
  readonly attribute: string;
}

const OPT_OUTS = ['data-pagespeed-no-transform', 'pagespeed_no_transform'];
const MAX_SRCSET_LENGTH = 16_384;
/** A candidate's URL runs to the next space. Only trailing commas end it (HTML, "parse a srcset attribute"). */
const SRCSET_CANDIDATE = /([^\t\n\f\r ,][^\t\n\f\r ]*?)(?:,+(?![^\t\n\f\r ])|(?![^\t\n\f\r ])(?:\([^)]*\)?|[^,(])*)/g;

export function relationsOf(link: Element): string[] {
  return link.keyword('rel')?.split(/\s+/) ?? [];
}

/** Whether a link is a stylesheet, or a script may turn it into one. */
export function mayApplyStyles(element: Element): boolean {
  if (element.name !== 'link') return false;
  return relationsOf(element).includes('stylesheet') || element.has('id') || element.has('onload');
}

export function optsOut(element: Element): boolean {
  return OPT_OUTS.some((name) => element.has(name));
}

export function isClassicScript(element: Element): boolean {
  if (element.name !== 'script') return false;
  const type = element.keyword('type');
  const language = element.keyword('language')?.replace(/1\.[0-5]$/, '') || 'javascript';
  return isJavaScript(type || `text/${language}`);
}

export function srcsetUrls(srcset: string): { written: string; start: number }[] {
  if (srcset.length > MAX_SRCSET_LENGTH) return [];
  return [...srcset.matchAll(SRCSET_CANDIDATE)].map((match) => ({ written: match[1] ?? '', start: match.index }));
}

export function referenceInAttribute(element: Element, attribute: string, kind: Asset['kind']): FoundReference[] {
  const written = element.attribute(attribute) ?? '';
  const url = resolveReference(written, element.scope.base);
  return url ? [{ kind, attribute, written, url, write: (changed) => element.set(attribute, changed) }] : [];
}

function srcsetReferences(element: Element): FoundReference[] {
  const srcset = element.attribute('srcset') ?? '';
  const slots = srcsetUrls(srcset).map((slot) => ({ ...slot, current: slot.written }));
  const rewritten = (): string =>
    slots.reduceRight(
      (text, slot) => text.slice(0, slot.start) + slot.current + text.slice(slot.start + slot.written.length),
      srcset,
    );

  return slots.flatMap((slot): FoundReference[] => {
    const url = resolveReference(slot.written, element.scope.base);
    const write = (changed: string): void => {
      slot.current = changed;
      element.set('srcset', rewritten());
    };
    return url ? [{ kind: 'image', attribute: 'srcset', written: slot.written, url, write }] : [];
  });
}

function standardReferences(element: Element): FoundReference[] {
  switch (element.name) {
    case 'link':
      return relationsOf(element).includes('stylesheet') ? referenceInAttribute(element, 'href', 'style') : [];
    case 'script':
      return isClassicScript(element) || element.keyword('type') === 'module'
        ? referenceInAttribute(element, 'src', 'script')
        : [];
    case 'img':
      return [...referenceInAttribute(element, 'src', 'image'), ...srcsetReferences(element)];
    case 'source':
      return srcsetReferences(element);
    case 'input':
      return element.keyword('type') === 'image' ? referenceInAttribute(element, 'src', 'image') : [];
    case 'video':
      return referenceInAttribute(element, 'poster', 'image');
    default:
      return [];
  }
}

/** The names of the elements that can have references. */
export function tagsWithReferences(filterConfig: FilterConfig): string[] {
  const { urlValuedAttribute = [] } = featuresOf(filterConfig);
  return ['link', 'script', 'img', 'source', 'input', 'video', ...urlValuedAttribute.map(({ element }) => element)];
}

/** Throws when an attribute cannot be decoded. */
export function referencesIn(element: Element, filterConfig: FilterConfig): FoundReference[] {
  const found = standardReferences(element);
  for (const { element: name, attribute } of featuresOf(filterConfig).urlValuedAttribute ?? []) {
    if (name === element.name && found.every((other) => other.attribute !== attribute))
      found.push(...referenceInAttribute(element, attribute, 'image'));
  }
  return found;
}

/** Why an element's resource must keep its URL and its bytes, if it must. */
export function whyUntouchable(element: Element, { kind, url }: FoundReference): string | undefined {
  if (optsOut(element)) return 'its element opts out with data-pagespeed-no-transform';
  if (element.keyword('integrity')) return 'it has an integrity value';
  if (element.keyword('type') === 'module') return 'it is a module, whose URL is its identity';
  if (element.has('nomodule')) return "today's browsers do not load it";
  if (element.has('charset') && !/^utf-?8$/.test(element.keyword('charset') ?? ''))
    return 'its element names an encoding';
  if (!element.scope.policy.allowsUrl(kind, url, element.attribute('nonce')))
    return "the page's policy does not allow it";
  return undefined;
}

/** Why a stylesheet's `<link>` must stay in the page, if it must. */
export function whyNotPlainStylesheet(link: Element): string | undefined {
  const isCss = (link.keyword('type') || 'text/css') === 'text/css';
  const isPlain =
    link.keyword('rel') === 'stylesheet' && isCss && link.hasOnly('rel', 'href', 'type', 'media', 'nonce');
  return isPlain ? undefined : 'its link has attributes that change how it applies, or by which a script may find it';
}
