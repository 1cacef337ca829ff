// The settings of the font filters.
import { z } from 'zod';

/**
 * These can also be set in a rule, an experiment, `http1` or `http2`. Each is optional, and gives its default in
 * `meta`.
 */
export const fontFeatures = {
  fontDisplay: z.enum(['swap', 'fallback', 'optional']).optional().meta({
    description:
      'The `font-display` value that `insert_font_display` sets for text fonts. Only `swap` guarantees that the font is used.',
    default: 'swap',
  }),
};
