import { isCompressible } from '../../../base/http/media-type.ts';
import type { Filter } from '../../api/filter.ts';

export const compressText: Filter = {
  name: 'compress_text',
  summary: 'Sends all text with brotli or gzip. What other filters rewrite is compressed in any case.',
  risk: 'A script that shows progress by Content-Length sees another number, or none.',
  levels: ['core', 'bandwidth'],
  example: { before: 'Content-Type: application/json', after: 'Content-Type: application/json\nContent-Encoding: br' },
  compresses: isCompressible,
};
