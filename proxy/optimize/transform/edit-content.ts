// Applies `defaultCharset` and a rule's transformations to an origin's response.
import { isAscii, isUtf8 } from 'node:buffer';
import type { Note } from '../../../shared/api/control.ts';
import { encodingForLabel, isAsciiIncompatible } from '../../base/encodings.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { isText, kindOfType, type MediaType, mediaTypeOf } from '../../base/http/media-type.ts';
import type { Transformation } from '../../settings/groups/transformations.ts';
import { isPageStep } from '../codecs/transform/step.ts';
import { reasonOf, Skip } from '../resources/outcome.ts';
import { declaredEncoding } from './charset.ts';
import { type TransformContext, type TransformState, transform } from './transform.ts';

const UTF8_BOM = Buffer.from('\ufeff');

export interface EditableContent {
  readonly headers: HeaderList;
  /** With its content coding removed. */
  readonly body: Buffer;
  readonly isPrivate: boolean;
}

export interface EditedContent extends EditableContent {
  readonly notes: readonly Note[];
  /** It includes a resource that was fetched with one visitor's credentials. */
  readonly hasPrivateParts?: boolean;
}

export const TRANSFORMATIONS_NOTE = 'transformations';

/** The transformations that apply to a media type. Those that select elements need a page that a browser displays. */
export function applicableTransformations(
  transformations: readonly Transformation[],
  { essence }: MediaType,
  isPage: boolean,
) {
  const hasElements = isPage && essence === 'text/html';
  return transformations.filter((transformation) => (isPageStep(transformation) ? hasElements : isText(essence)));
}

export function lacksCharset({ essence, charset }: MediaType): boolean {
  return charset === undefined && ['page', 'style', 'script'].includes(kindOfType(essence));
}

function withCharset(headers: HeaderList, encoding: string): HeaderList {
  return headers.clone().set('Content-Type', `${mediaTypeOf(headers).essence}; charset=${encoding}`);
}

function withDefaultCharset(content: EditableContent, label: string | undefined): EditedContent {
  const { headers, body } = content;
  const type = mediaTypeOf(headers);
  const encoding = encodingForLabel(label);
  // A page's resources and forms inherit its encoding, so it needs one even if it is all ASCII.
  const isNeeded = lacksCharset(type) && (type.essence === 'text/html' || !isAscii(body));
  if (!encoding || !isNeeded || declaredEncoding(body, type)) return { ...content, notes: [] };
  const note: Note = {
    filter: 'defaultCharset',
    outcome: 'done',
    detail: `it names no encoding, and is now ${encoding}`,
  };
  return { ...content, headers: withCharset(headers, encoding), notes: [note] };
}

async function transformAll(content: EditedContent, context: TransformContext): Promise<EditedContent> {
  const type = mediaTypeOf(content.headers);
  const wanted = applicableTransformations(context.transformations, type, context.isPage);
  if (wanted.length === 0) return content;
  const declared = declaredEncoding(content.body, type);
  if (isAsciiIncompatible(declared)) throw new Skip(`Wax cannot edit text in ${declared}`);

  const bom = content.body.subarray(0, 3).equals(UTF8_BOM) ? UTF8_BOM : Buffer.alloc(0);
  const encoding = declared ?? (isUtf8(content.body) ? 'utf-8' : undefined);
  const state: TransformState = {
    body: content.body.subarray(bom.length),
    encoding,
    type,
    isPrivate: content.isPrivate,
  };
  const notes = [...content.notes];
  for (const transformation of wanted) {
    const name = `${transformation.type} (number ${context.transformations.indexOf(transformation) + 1})`;
    const outcomes = await transform(state, transformation, context).catch((error) => {
      throw new Skip(`${name} failed, so none was applied: ${reasonOf(error)}`);
    });
    notes.push(
      ...outcomes.map(({ outcome, detail }) => ({
        filter: TRANSFORMATIONS_NOTE,
        outcome,
        detail: `${name}: ${detail}`,
      })),
    );
  }

  const body = Buffer.concat([bom, state.body]);
  if (body.equals(content.body)) return { ...content, notes };
  // The edits may have displaced the encoding declaration, or added the first non-ASCII characters.
  const named = declared ?? (isAscii(content.body) && !isAscii(body) ? encoding : undefined);
  const headers = named && !type.charset ? withCharset(content.headers, named) : content.headers;
  return {
    headers,
    body,
    isPrivate: state.isPrivate || state.hasPrivateParts === true,
    hasPrivateParts: state.hasPrivateParts,
    notes,
  };
}

/** Never rejects. Transformations depend on each other, so if one fails, none is applied. */
export async function editContent(original: EditableContent, context: TransformContext): Promise<EditedContent> {
  const content = withDefaultCharset(original, context.settings.defaultCharset);
  try {
    return await transformAll(content, context);
  } catch (error) {
    const note: Note = { filter: TRANSFORMATIONS_NOTE, outcome: 'left', detail: reasonOf(error) };
    return { ...content, notes: [...content.notes, note] };
  }
}
