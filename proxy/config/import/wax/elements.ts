// Reads an XML element's attributes and children, and reports any that it does not know.
import { type ImportDraft, InvalidSettingError, Positioned } from '../draft.ts';
import { equalsIgnoreCase, lookUpIgnoreCase, unknownNameError } from '../values.ts';
import type { XmlAttribute, XmlElement } from './xml.ts';

export type AttributeReaders = Readonly<Record<string, (text: string) => unknown>>;

/** The attributes other than `xmlns` and `xsi:` ones. */
export function settingAttributes({ attributes }: XmlElement): XmlAttribute[] {
  return attributes.filter(({ name }) => !/^(?:xmlns\b|xsi:)/i.test(name));
}

export function findAttribute({ attributes }: XmlElement, name: string): XmlAttribute | undefined {
  return attributes.find((attribute) => equalsIgnoreCase(attribute.name, name));
}

export function requireAttribute(element: XmlElement, name: string): string {
  const value = findAttribute(element, name)?.value;
  if (!value) throw new InvalidSettingError(`needs the attribute ${name}.`);
  return value;
}

/** Reads an element that has only attributes, and reports any content. */
export function readLeaf(
  element: XmlElement,
  readers: AttributeReaders,
  draft: ImportDraft,
): Record<string, Positioned> {
  readChildren(element, {}, draft);
  return readAttributes(element, readers, draft);
}

/** The parsed attributes of an element, keyed by their spelling in `readers`. */
export function readAttributes(
  element: XmlElement,
  readers: AttributeReaders,
  draft: ImportDraft,
): Record<string, Positioned> {
  const names = Object.keys(readers);
  const fields: Record<string, Positioned> = {};
  for (const { name: attributeName, value, position } of settingAttributes(element)) {
    draft.attempt(position, () => {
      const name = names.find((known) => equalsIgnoreCase(known, attributeName));
      if (!name) throw unknownNameError(attributeName, names, `an attribute of <${element.name}>`);
      fields[name] = new Positioned(readers[name]?.(value), position);
    });
  }
  return fields;
}

/** Passes each child element to the reader for its name. */
export function readChildren(
  parent: XmlElement,
  readers: Readonly<Record<string, (child: XmlElement) => void>>,
  draft: ImportDraft,
): void {
  if (parent.text) draft.skip(parent.position, `the text "${parent.text.trim().slice(0, 30)}" has no meaning in it`);
  for (const child of parent.children) {
    draft.attempt(child.position, () => {
      const read = lookUpIgnoreCase(readers, child.name);
      if (!read) throw unknownNameError(child.name, Object.keys(readers), `an element within <${parent.name}>`);
      read(child);
    });
  }
}
