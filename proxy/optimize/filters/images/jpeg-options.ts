// Filters that set how a JPEG is encoded, when another filter has it encoded.

import type { Filter, FilterOutcome, ImageDraft, RecompressOptions, RecompressResult } from '../../api/index.ts';
import { applied, skipped } from '../../api/index.ts';

function setJpegOptions(
  { format, encodeOptions: rewriteOptions, configure }: ImageDraft,
  changes: Partial<RecompressOptions>,
  detail: string,
): FilterOutcome {
  const report = ({ route }: RecompressResult): FilterOutcome =>
    route?.format === 'jpeg' ? applied(detail) : undefined;
  if ([rewriteOptions.forced, ...rewriteOptions.routes].some((route) => route?.format === 'jpeg'))
    return configure(changes, report);
  return format === 'jpeg' ? skipped('it needs recompress_jpeg, which encodes the image again') : undefined;
}

export const convertJpegToProgressive: Filter = {
  name: 'convert_jpeg_to_progressive',
  summary: 'Writes JPEGs from `progressiveJpegMinBytes` up so that they show early and sharpen as they load.',
  risk: 'They take a little longer to decode.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.jpg: baseline JPEG', after: 'photo.jpg: progressive JPEG' },

  imageBytes(draft) {
    const isLarge = draft.content.body.length >= draft.options.progressiveJpegMinBytes;
    return isLarge ? setJpegOptions(draft, { progressive: true }, 'made progressive') : undefined;
  },
};

export const jpegSubsampling: Filter = {
  name: 'jpeg_subsampling',
  summary: 'Writes JPEGs with colour at half the resolution of brightness.',
  risk: 'Thin coloured lines and red text get softer.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  changesImages: true,
  example: { before: 'photo.jpg: 4:4:4', after: 'photo.jpg: 4:2:0' },

  imageBytes: (draft) => setJpegOptions(draft, { subsampled: true }, 'its colour is sampled at 4:2:0'),
};
