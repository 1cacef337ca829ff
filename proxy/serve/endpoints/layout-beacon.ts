// Serves the script that measures a page's layout, and receives its beacons. Both URLs are on the site's own origin.
import { z } from 'zod';
import { bufferBody, discardBody } from '../../base/http/body.ts';
import { createReply, type Reply } from '../../base/http/message.ts';
import { readPageScript } from '../../base/page-scripts.ts';
import type { LayoutBeacon, PagePropertyCache } from '../../optimize/index.ts';
import {
  LAYOUT_BEACON_PATH,
  LAYOUT_SCRIPT,
  LAYOUT_SCRIPT_PATH,
  layoutScriptVersion,
  MAX_MARKS,
} from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';

const MAX_REPORT_BYTES = 64 * 1024;
const MAX_REPORT_MS = 10_000;

const mark = z.string().regex(/^[\da-z]{1,7}$/);
const pixels = z.int().min(1).max(100_000);
const size = z.object({ width: pixels, height: pixels });

const imageSchema = z.object({
  natural: size,
  drawnWidth: pixels.optional(),
  canBePinned: z.boolean().optional(),
  canWait: z.boolean(),
});

const beaconSchema: z.ZodType<LayoutBeacon> = z.object({
  shape: mark,
  window: size,
  fold: mark.optional(),
  rootClasses: z.array(z.string().max(200)).max(100),
  largest: z.object({ mark: mark.optional(), url: z.string().max(8192).optional() }).optional(),
  images: z.record(mark, imageSchema).refine((images) => Object.keys(images).length <= MAX_MARKS),
});

function parseBeacon(body: Buffer): LayoutBeacon | undefined {
  try {
    return beaconSchema.parse(JSON.parse(body.toString()));
  } catch {
    return undefined;
  }
}

/** These paths belong to the site, unless the request proves that it comes from a page that Wax instrumented. */
export function isLayoutBeaconRequest({ url }: Plan, properties: PagePropertyCache): boolean {
  if (url.pathname.endsWith(LAYOUT_SCRIPT_PATH)) return url.searchParams.get('v') === layoutScriptVersion();
  return (
    url.pathname.endsWith(LAYOUT_BEACON_PATH) && properties.forToken(url.searchParams.get('ticket') ?? '') !== undefined
  );
}

export async function serveLayoutBeacon({ url, request }: Plan, properties: PagePropertyCache): Promise<Reply> {
  if (url.pathname.endsWith(LAYOUT_SCRIPT_PATH)) {
    const reply = createReply(200, 'text/javascript', readPageScript(LAYOUT_SCRIPT));
    reply.headers.set('Cache-Control', 'public, max-age=31536000');
    return reply;
  }
  const body = request.body ? await bufferBody(request.body, MAX_REPORT_BYTES, MAX_REPORT_MS) : Buffer.alloc(0);
  if (!Buffer.isBuffer(body)) {
    discardBody(body);
    return createReply(413, 'text/plain', 'The report is too large or too slow.\n');
  }
  const beacon = parseBeacon(body);
  if (body.length > 0 && !beacon) return createReply(400, 'text/plain', 'This is no report on a page.\n');

  // An expired beacon is dropped silently: an error status would show in the visitor's console.
  const page = properties.forToken(url.searchParams.get('ticket') ?? '');
  if (typeof page === 'object') await (beacon ? page.addBeacon(beacon) : page.expireLayout());
  return createReply(204, 'text/plain', '');
}
