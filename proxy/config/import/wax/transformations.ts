// Imports the transformations of a rule.
import { INSERTION_POINTS } from '../../../../shared/filters/insertion-points.ts';
import { type ImportDraft, Positioned, UnsupportedSettingError } from '../draft.ts';
import { translateRegex, translateReplacement } from '../regex.ts';
import { parseBooleanText, parseKeyword, parseNumberText } from '../values.ts';
import { type AttributeReaders, findAttribute, readAttributes, readChildren } from './elements.ts';
import type { XmlElement } from './xml.ts';

const pattern = (text: string): string => translateRegex(text, true);
const startOrEnd = { insertionPoint: (text: string) => parseKeyword(text, ['Start', 'End']) };
const POSITIONS = INSERTION_POINTS.filter((pagePosition) => pagePosition !== 'FirstReference');
const pagePosition = { insertionPoint: (text: string) => parseKeyword(text, POSITIONS) };
const skipAndTake = { skip: parseNumberText, take: parseNumberText };
const elementSelection = { name: String, id: String, selector: String, pattern, ...skipAndTake };
const content = { content: String };

const TRANSFORMATION_ATTRIBUTES: Readonly<Record<string, AttributeReaders>> = {
  clear: {},
  insert: { ...content, ...startOrEnd },
  insertUrl: { url: String, ...startOrEnd },
  replace: { pattern, ...content, ...skipAndTake },
  autoUrlVersion: {
    pattern,
    with: String,
    rootUrl: String,
    urlBase: (text) => parseKeyword(text, ['Auto', 'Referrer', 'Self']),
  },
  clearElement: elementSelection,
  insertElement: { ...elementSelection, ...content, ...startOrEnd, removeContainer: parseBooleanText },
  insertHtml: { ...content, ...pagePosition },
  removeElement: elementSelection,
  moveElement: { ...elementSelection, ...pagePosition },
  replaceElement: { ...elementSelection, ...content, removeContainer: parseBooleanText },
};

function readTransformation(elementName: string, element: XmlElement, draft: ImportDraft): Positioned {
  // The example of moveElement in WAX's guide is misspelled as removeElement.
  const isMove = elementName === 'removeElement' && findAttribute(element, 'insertionPoint');
  if (isMove) draft.notice(element.position, 'has an insertionPoint, and is treated as <moveElement>.');
  const type = isMove ? 'moveElement' : elementName;
  const readers = TRANSFORMATION_ATTRIBUTES[type] ?? {};
  const fields = readAttributes(element, readers, draft);
  // Without its pattern, the transformation would change more than intended.
  if (findAttribute(element, 'pattern') && !fields.pattern)
    throw new UnsupportedSettingError('its pattern cannot be used');

  if ('content' in readers) fields.content ??= new Positioned(element.text, element.position);
  readChildren('content' in readers ? { ...element, text: '' } : element, {}, draft);
  for (const name of ['with', ...(type.startsWith('replace') ? ['content'] : [])]) {
    const { value, position } = fields[name] ?? {};
    if (position && fields.pattern)
      fields[name] = new Positioned(translateReplacement(String(value), String(fields.pattern.value)), position);
  }
  return new Positioned({ type, ...fields }, element.position);
}

export function readTransformations(section: XmlElement, draft: ImportDraft): Positioned[] {
  const transformations: Positioned[] = [];
  const reader = (type: string) => (child: XmlElement) =>
    void transformations.push(readTransformation(type, child, draft));
  readAttributes(section, {}, draft);
  readChildren(
    section,
    Object.fromEntries(Object.keys(TRANSFORMATION_ATTRIBUTES).map((type) => [type, reader(type)])),
    draft,
  );
  return transformations;
}
