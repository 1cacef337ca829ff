// The numeric options of filters: size limits and image qualities, with their labels, ranges and defaults.

export interface OptionSpec {
  readonly label: string;
  readonly description: string;
  readonly unit: 'bytes' | 'quality' | 'number';
  readonly default: number;
  readonly min: number;
  readonly max: number;
}

const MAX_BYTES = 16 * 1024 * 1024;

function bytesOption(label: string, description: string, defaultValue: number, min = 0): OptionSpec {
  return { label, description, unit: 'bytes', default: defaultValue, min, max: MAX_BYTES };
}

function qualityOption(label: string, description: string, defaultValue: number, min = -1): OptionSpec {
  return { label, description, unit: 'quality', default: defaultValue, min, max: 100 };
}

function numberOption(label: string, description: string, defaultValue: number, min: number, max: number): OptionSpec {
  return { label, description, unit: 'number', default: defaultValue, min, max };
}

/** A quality cap: it lowers the quality for some requests, and never raises it. */
function qualityCapOption(format: string, condition: string, defaultValue: number): OptionSpec {
  const description = `The maximum quality of ${format} ${condition}; -1 sets no separate maximum.`;
  return numberOption(`${format} quality ${condition}`, description, defaultValue, -1, 100);
}

/** Each option can be set in the settings, in a rule, in an experiment and per request. */
export const OPTION_SPECS = {
  cssInlineMaxBytes: bytesOption(
    'Inline stylesheets up to',
    'The largest stylesheet that is inlined into a page.',
    2048,
  ),
  jsInlineMaxBytes: bytesOption('Inline scripts up to', 'The largest script that is inlined into a page.', 2048),
  imageInlineMaxBytes: bytesOption('Inline images up to', 'The largest image that is inlined into a page.', 3072),
  cssImageInlineMaxBytes: bytesOption(
    'Inline CSS images up to',
    'The largest image that is inlined into a stylesheet.',
    0,
  ),
  cssFlattenMaxBytes: bytesOption(
    'Flatten imports up to',
    'The largest size of a stylesheet after its `@import` rules are flattened.',
    1_024_000,
  ),
  maxCombinedCssBytes: bytesOption(
    'Combine stylesheets up to',
    'The largest combined stylesheet; -1 means no limit.',
    -1,
    -1,
  ),
  maxCombinedJsBytes: bytesOption(
    'Combine scripts up to',
    'The largest combined script; -1 means no limit.',
    92_160,
    -1,
  ),
  cssOutlineMinBytes: bytesOption(
    'Outline styles from',
    'The smallest inline style that is moved to an external file.',
    3000,
  ),
  jsOutlineMinBytes: bytesOption(
    'Outline scripts from',
    'The smallest inline script that is moved to an external file.',
    3000,
  ),
  googleFontCssInlineMaxBytes: bytesOption(
    'Inline font styles up to',
    'The largest Google Fonts stylesheet that is inlined into a page.',
    3072,
  ),
  criticalCssMaxBytes: bytesOption(
    'Inline critical rules up to',
    'The largest amount of critical CSS that is inlined into a page.',
    102_400,
  ),
  imageRecompressionQuality: qualityOption(
    'Image quality',
    'The general quality of lossy images, for every format.',
    85,
    0,
  ),
  jpegRecompressionQuality: qualityOption(
    'JPEG quality',
    'The quality of JPEG images; -1 uses the general image quality.',
    -1,
  ),
  webpRecompressionQuality: qualityOption(
    'WebP quality',
    'The quality of lossy WebP images; -1 uses the general image quality.',
    80,
  ),
  avifRecompressionQuality: qualityOption(
    'AVIF quality',
    'The quality of AVIF images; -1 uses the general image quality minus 20.',
    -1,
  ),
  webpAnimatedRecompressionQuality: numberOption(
    'Animated WebP quality',
    'The quality of photographic (video-like) animations; -1 uses the WebP quality.',
    70,
    -1,
    100,
  ),
  imageQualityTarget: numberOption(
    'Image similarity',
    'How similar to its original `adapt_image_quality` keeps a photo; 100 means identical.',
    70,
    0,
    100,
  ),
  jpegQualityForSaveData: qualityCapOption('JPEG', 'with Save-Data', 50),
  webpQualityForSaveData: qualityCapOption('WebP', 'with Save-Data', 50),
  avifQualityForSaveData: qualityCapOption('AVIF', 'with Save-Data', 35),
  jpegRecompressionQualityForSmallScreens: qualityCapOption('JPEG', 'on phones', 70),
  webpRecompressionQualityForSmallScreens: qualityCapOption('WebP', 'on phones', 70),
  avifRecompressionQualityForSmallScreens: qualityCapOption('AVIF', 'on phones', 55),
  progressiveJpegMinBytes: bytesOption(
    'Progressive JPEG from',
    'The smallest JPEG that is converted to progressive.',
    10_240,
  ),
  imageLimitOptimizedPercent: numberOption(
    'Keep new images under',
    "An optimized image is used only if it is smaller than this percentage of the original's size.",
    100,
    1,
    100,
  ),
  imageLimitResizeAreaPercent: numberOption(
    'Scale images to under',
    'An image is scaled down only if the result has less than this percentage of the original area.',
    100,
    1,
    100,
  ),
  imageResolutionLimitBytes: {
    ...bytesOption(
      'Decode images up to',
      'The largest image that is decoded, counted at four bytes per pixel.',
      200_000_000,
    ),
    max: 1_000_000_000,
  },
  minImageSizeLowResolutionBytes: bytesOption(
    'Preview images from',
    'The smallest image that gets a low-resolution preview.',
    3072,
  ),
  maxImageSizeLowResolutionBytes: bytesOption(
    'Preview images up to',
    'The largest image that gets a low-resolution preview.',
    1_048_576,
  ),
  maxInlinedPreviewImagesIndex: numberOption(
    'Previews in a page',
    'How many images in a page get a low-resolution preview; -1 means no limit.',
    -1,
    -1,
    10_000,
  ),
} as const satisfies Record<string, OptionSpec>;

export type OptionName = keyof typeof OPTION_SPECS;
export type FilterOptions = Readonly<Record<OptionName, number>>;

export const OPTION_NAMES = Object.keys(OPTION_SPECS) as OptionName[];
export const DEFAULT_OPTIONS = Object.fromEntries(
  OPTION_NAMES.map((name) => [name, OPTION_SPECS[name].default]),
) as FilterOptions;

/** The name of an option as a query parameter, header or cookie: `PageSpeedCssInlineMaxBytes`. */
export function optionParameterName(option: OptionName): string {
  return `PageSpeed${option.charAt(0).toUpperCase()}${option.slice(1)}`;
}

const INHERITED_QUALITIES = {
  jpegRecompressionQuality: -1,
  webpRecompressionQuality: -1,
  avifRecompressionQuality: -1,
};

/**
 * Merges `changes` into `options`. A new general quality also applies to each format whose own quality `changes` does
 * not set.
 */
export function mergeOptions(options: FilterOptions, changes: Partial<FilterOptions> = {}): FilterOptions {
  const setsGeneralQuality = changes.imageRecompressionQuality !== undefined;
  return { ...options, ...(setsGeneralQuality && INHERITED_QUALITIES), ...changes };
}
