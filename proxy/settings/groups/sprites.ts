// The settings of the sprite filters.
import { z } from 'zod';
import { nonEmptyString, toRefinement } from '../fields.ts';

/** The name is used in the placeholder `${imageset(SET,IMAGE)}`, so it cannot contain its delimiters. */
const placeholderName = z.string().regex(/^[^\s,(){}]+$/, 'must have no spaces, commas or brackets');

function duplicateNameProblem(items: readonly { readonly name?: string }[]): string | undefined {
  const names = items.flatMap((item) => item.name?.toLowerCase() ?? []);
  const duplicate = names.find((candidate, index) => names.indexOf(candidate) < index);
  return duplicate && `has the name "${duplicate}" twice`;
}

const member = z.strictObject({
  path: nonEmptyString.regex(/^(?:\/(?!\/)|https?:\/\/[^/])/i, 'must start with /, http:// or https://'),
  name: placeholderName.optional(),
  size: z
    .string()
    .regex(/^[1-9]\d{0,3}x[1-9]\d{0,3}$/, 'must be a width and a height, such as 16x16')
    .optional(),
});

const imageSet = z.strictObject({
  name: placeholderName.optional(),
  format: z.enum(['png', 'gif', 'jpeg']).default('png'),
  images: z.array(member).min(1).superRefine(toRefinement(duplicateNameProblem)),
});

export type ImageSet = z.output<typeof imageSet>;

/** Top-level settings only. */
export const spriteSettings = {
  imageSets: z
    .array(imageSet)
    .superRefine(toRefinement(duplicateNameProblem))
    .default([])
    .describe('Sets of images that are always combined into one sprite, each with `images`, a `format` and a `name`.'),
};

/**
 * These can also be set in a rule, an experiment, `http1` or `http2`. Each is optional, and gives its default in
 * `meta`.
 */
export const spriteFeatures = {
  includeOriginalImageUrl: z.boolean().optional().meta({
    description:
      'Keep the original URL in a `waxsrc` attribute of each `<img>` that `combine_images` puts into a sprite.',
    default: false,
  }),
};
