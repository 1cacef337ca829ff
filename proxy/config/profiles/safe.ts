import type { SettingsInput } from '../../settings/schema.ts';

/** The equivalent of Aptimize WAX's Safe mode. It moves no scripts and creates no sprites. */
export const SAFE_PROFILE: SettingsInput = {
  level: 'passthrough',
  filters: [
    '+combine_css',
    '+rewrite_css',
    '+inline_images',
    '+rewrite_javascript',
    '+extend_cache',
    '+compress_text',
    '+recompress_jpeg',
    '+recompress_png',
    '+strip_image_meta_data',
    '+convert_bmp',
    '+format_images',
    '+strip_missing_resources',
    '+blank_favicon',
  ],
  combineStyleSheets: 'All',
  cssImageInlineMaxBytes: 1200,
  imageInlineMaxBytes: 0,
  resourceClientCacheDuration: 600,
};
