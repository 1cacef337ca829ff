import { HeaderList } from '../../../base/http/headers.ts';
import type { Filter } from '../../api/index.ts';

const ICON = Buffer.from(
  [
    '0000 0100 0100', // A file of icons, with one in it,
    '0101 0000 0100 2000 30000000 16000000', // of 1 × 1 pixels in 32 bits, whose 48 bytes begin at byte 22.
    '28000000 01000000 02000000 0100 2000', // The bitmap's header, in which the mask counts as a second row.
    '00'.repeat(24 + 4), // The rest of that header, and a transparent pixel.
    '80000000', // The mask.
  ]
    .join('')
    .replaceAll(' ', ''),
  'hex',
);

export const blankFavicon: Filter = {
  name: 'blank_favicon',
  summary: 'Answers for a missing /favicon.ico with a blank icon that browsers keep for a day.',
  risk: "The tab shows nothing in place of the browser's own icon.",
  levels: [],
  exposes: [],
  example: { before: 'GET /favicon.ico: 404', after: 'GET /favicon.ico: 200, image/x-icon' },
  response({ url, status }) {
    if (status !== 404 || url.pathname !== '/favicon.ico') return undefined;
    const headers = HeaderList.of({ 'Content-Type': 'image/x-icon', 'Cache-Control': 'public, max-age=86400' });
    return { reply: { status: 200, headers, body: ICON }, detail: 'the origin has none, so it is a blank one' };
  },
};
