import { discardBody } from '../../base/http/body.ts';
import { HeaderList } from '../../base/http/headers.ts';
import type { Reply } from '../../base/http/message.ts';
import { blankFavicon } from '../../optimize/filters/delivery/blank-favicon.ts';
import type { Plan } from '../../plan/plan.ts';
import type { EditedReply } from '../editing.ts';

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

/** A blank icon in place of the origin's 404, if the filter is on. */
export function blankIconFor({ status, body }: Reply, { url, rewriteOptions }: Plan): EditedReply | undefined {
  if (
    status !== 404 ||
    url.pathname !== '/favicon.ico' ||
    !rewriteOptions.filterConfig.filters.includes(blankFavicon.name)
  )
    return;
  discardBody(body);
  const headers = HeaderList.of({ 'Content-Type': 'image/x-icon', 'Cache-Control': 'public, max-age=86400' });
  const detail = 'the origin has none, so it is a blank one';
  return { status: 200, headers, body: ICON, notes: [{ filter: blankFavicon.name, outcome: 'done', detail }] };
}
