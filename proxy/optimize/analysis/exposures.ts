// What a filter can change about a page, and the findings that say that the page's own code would notice.
import type { Selector } from './selector.ts';

/** The ways in which a filter's change can be visible to a page's scripts and styles. */
export const EXPOSURES = [
  // Other bytes under the resource's own URL.
  'textBytes',
  'imageBytes',
  // A URL changes.
  'styleUrl',
  'scriptUrl',
  'imageUrl',
  'cssUrl',
  // Elements, attributes or inline text change.
  'styleElement',
  'scriptElement',
  'styleText',
  'scriptText',
  'styleAttribute',
  'imageAttribute',
  'imageSource',
  'markup',
  // Something loads earlier, later, or with fewer pixels.
  'scriptTiming',
  'moduleTiming',
  'imageTiming',
  'fontTiming',
  'imagePixels',
] as const;

export type Exposure = (typeof EXPOSURES)[number];

export const URL_EXPOSURES: readonly Exposure[] = ['styleUrl', 'scriptUrl', 'imageUrl', 'cssUrl'];

/** Everything that makes the DOM differ from the origin's markup. */
export const DOM_EXPOSURES: readonly Exposure[] = [
  ...URL_EXPOSURES,
  'styleElement',
  'scriptElement',
  'styleText',
  'scriptText',
  'styleAttribute',
  'imageAttribute',
  'imageSource',
  'markup',
];

/** Something that a script, a stylesheet or the markup does, because of which it would notice some changes. */
export interface CodeFinding {
  readonly exposures: readonly Exposure[];
  /** Continues a sentence whose subject is the script or the stylesheet, as in "reads the URL of images". */
  readonly reason: string;
  /** The elements that it concerns. Without a selector, it concerns the whole page. */
  readonly selector?: Selector;
}

export function distinctFindings<Finding extends CodeFinding>(findings: readonly Finding[]): Finding[] {
  return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
}
