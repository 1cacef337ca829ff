// The user's transformations, in the serializable form that is sent to a codec process.
import type { Transformation } from '../../../settings/groups/transformations.ts';
import type { TextEdit } from './splice.ts';

/** A regular expression in a form that can be serialized as JSON. */
export interface SerializedRegExp {
  readonly source: string;
  readonly flags: string;
}

type Serializable<Original> = {
  readonly [Key in keyof Original]: Key extends 'pattern' ? SerializedRegExp : Original[Key];
};

type StepOf<Type> = Serializable<Extract<Transformation, { type: Type }>>;

/** An `autoUrlVersion` transformation, with the versioned URL for each URL that it matched. */
interface UrlStep extends StepOf<'autoUrlVersion'> {
  readonly urls: readonly (readonly [written: string, versioned: string])[];
}

export type TextStep = StepOf<'clear'> | StepOf<'insert'> | StepOf<'replace'> | UrlStep;

export type ElementStep =
  | StepOf<'clearElement'>
  | StepOf<'insertElement'>
  | StepOf<'removeElement'>
  | StepOf<'moveElement'>
  | StepOf<'replaceElement'>;

export type PageStep = ElementStep | StepOf<'insertHtml'>;

/** A transformation that needs nothing but the content. */
export type TransformStep = TextStep | PageStep;

export interface TransformChanges {
  readonly edits: readonly TextEdit[];
  /** The number of matches, or of elements, that were changed. */
  readonly count: number;
}

export function isPageStep<Original extends { type: string }>(
  step: Original,
): step is Extract<Original, { type: PageStep['type'] }> {
  return step.type === 'insertHtml' || step.type.endsWith('Element');
}

export function applySkipAndTake<Match>(
  matches: readonly Match[],
  { skip, take }: { skip: number; take: number },
): Match[] {
  return matches.slice(skip, take > 0 ? skip + take : undefined);
}
