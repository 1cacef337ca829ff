// CSS selectors as plain data, and a test of whether one may match an element. When in doubt, it may.

/** Stands for a part of a selector that a script computes. It is a valid identifier, so the selector still parses. */
export const COMPUTED = '--computed--';

/** The elements whose URLs filters change. */
export const RESOURCE_TAGS = ['link', 'script', 'img', 'source', 'input', 'video'];

export interface AttributeTest {
  /** In lower case. A trailing `*` stands for any attribute with that prefix. */
  readonly name: string;
  readonly operator?: string;
  /** In lower case. May contain `COMPUTED`. */
  readonly value?: string;
}

/** A compound selector, without its pseudo-classes. Everything is in lower case. */
export interface Compound {
  readonly tag?: string;
  readonly id?: string;
  readonly classes?: readonly string[];
  readonly attributes?: readonly AttributeTest[];
}

export interface Selector extends Compound {
  /** The compounds that ancestors must match, nearest first. */
  readonly ancestors?: readonly Compound[];
  /** The first of `ancestors` must match the parent. */
  readonly isChild?: boolean;
}

/** An element of the origin's markup, as far as matching needs it. */
export interface Matchable {
  readonly name: string;
  readonly attributeNames: readonly string[];
  readonly place: { readonly section: string; readonly parent?: Matchable };
  keyword(name: string): string | undefined;
}

function passes({ name, operator, value }: AttributeTest, element: Matchable): boolean {
  if (name.endsWith('*')) return element.attributeNames.some((own) => own.startsWith(name.slice(0, -1)));
  const actual = element.keyword(name);
  if (actual === undefined || value === undefined) return actual !== undefined;
  const parts = value.split(COMPUTED);
  const isAnchoredAtStart = operator === '=' || operator === '^=';
  const isAnchoredAtEnd = operator === '=' || operator === '$=';
  if (operator === '=' && parts.length === 1) return actual === value;
  if (isAnchoredAtStart && !actual.startsWith(parts[0] ?? '')) return false;
  if (isAnchoredAtEnd && !actual.endsWith(parts.at(-1) ?? '')) return false;
  return parts.every((part) => actual.includes(part));
}

function matchesCompound({ tag, id, classes = [], attributes = [] }: Compound, element: Matchable): boolean {
  if ((tag && tag !== element.name) || (id && id !== element.keyword('id'))) return false;
  const ownClasses = classes.length > 0 ? (element.keyword('class')?.split(/\s+/) ?? []) : [];
  return classes.every((name) => ownClasses.includes(name)) && attributes.every((test) => passes(test, element));
}

export function mayMatch(selector: Selector, element: Matchable): boolean {
  if (!matchesCompound(selector, element)) return false;
  return (selector.ancestors ?? []).every((compound, index) => {
    // These three need no tag in the markup, and scripts give them classes.
    if (compound.tag === 'html') return true;
    if (compound.tag === 'head' || compound.tag === 'body') return compound.tag === element.place.section;
    for (let { parent } = element.place; parent; parent = parent.place.parent) {
      if (matchesCompound(compound, parent)) return true;
      if (index === 0 && selector.isChild) break;
    }
    return false;
  });
}
