// The settings of the image filters that are not plain numbers. The numeric ones are in `OPTION_SPECS`.
import { z } from 'zod';
import { matchListField } from '../fields.ts';

export const DEFAULT_DENSITIES = [1.5, 2, 3];

const imageOptions = z.strictObject({
  quality: z.union([z.enum(['low', 'medium', 'high']), z.int().min(1).max(100)]).optional(),
  webp: z.boolean().optional(),
  avif: z.boolean().optional(),
  pjpeg: z.boolean().optional(),
});

const htmlName = z.string().regex(/^[a-z][a-z\d:_.-]*$/, 'must be a name in lower case, such as data-src');

export type ImageSettingOptions = z.output<typeof imageOptions>;

/** Top-level settings only. */
export const imageSettings = {
  image: z
    .union([imageOptions, z.array(z.strictObject({ rules: matchListField.optional(), options: imageOptions }))])
    .optional()
    .describe(
      '`quality`, `webp`, `avif` and `pjpeg` for all images, or a list of `{ rules, options }` for the images that match.',
    ),
};

/**
 * These can also be set in a rule, an experiment, `http1` or `http2`. Each is optional, and gives its default in
 * `meta`.
 */
export const imageFeatures = {
  imageFormat: z
    .enum(['Gif', 'Png', 'Jpg'])
    .optional()
    .describe('Convert images to this format for every client. Needs the filter `format_images`.'),
  size: z
    .string()
    .regex(/^[1-9]\d{0,3}x[1-9]\d{0,3}$/, 'must be a width and a height in pixels, such as 20x10')
    .optional()
    .describe('Scale images to this width and height, such as `20x10`. Needs the filter `format_images`.'),
  urlValuedAttribute: z
    .array(
      z.strictObject({
        element: htmlName.refine((name) => !['link', 'script', 'style'].includes(name), 'cannot refer to an image'),
        attribute: htmlName,
      }),
    )
    .optional()
    .describe(
      'Additional attributes that contain an image URL, each an `element` and an `attribute`, such as `img` and `data-src`.',
    ),
  responsiveImageDensities: z.array(z.number().min(1).max(8)).min(1).max(8).optional().meta({
    description: 'The device pixel ratios for which resized images are generated.',
    default: DEFAULT_DENSITIES,
  }),
};
