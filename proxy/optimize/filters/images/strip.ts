// Filters that remove invisible data from an image. A JPEG or PNG need not be re-encoded for that. If it is re-encoded,
// these write no note, and the filter that chose the new format is credited with the saving.
import type { Filter } from '../../api/index.ts';
import { applied } from '../../api/index.ts';

export const stripImageMetaData: Filter = {
  name: 'strip_image_meta_data',
  summary: 'Removes EXIF, XMP and comments from images. They stay the same way up.',
  risk: 'Copyright notices in them go too.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'camera.jpg: with EXIF', after: 'camera.jpg: without EXIF, the same pixels' },

  imageBytes({ format, configure }) {
    if (!format) return;
    return configure({ dropsMetadata: true }, ({ droppedMetadata }) =>
      droppedMetadata ? applied('removed its metadata') : undefined,
    );
  },
};

export const stripImageColorProfile: Filter = {
  name: 'strip_image_color_profile',
  summary: 'Removes an sRGB colour profile, which says what browsers assume anyway. Any other profile stays.',
  risk: 'None known.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'camera.jpg: with a colour profile', after: 'camera.jpg: without a colour profile' },

  imageBytes({ format, configure }) {
    if (!format) return;
    return configure({ dropsProfile: true }, ({ droppedProfile }) =>
      droppedProfile ? applied('removed its sRGB profile') : undefined,
    );
  },
};
