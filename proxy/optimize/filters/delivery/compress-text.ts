import type { Filter } from '../../api/index.ts';

export const compressText: Filter = {
  name: 'compress_text',
  summary: 'Sends all text with brotli or gzip. What other filters rewrite is compressed in any case.',
  risk: 'A script that shows progress by Content-Length sees another number, or none.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  enables: 'compression',
  example: { before: 'Content-Type: application/json', after: 'Content-Type: application/json\nContent-Encoding: br' },
};
