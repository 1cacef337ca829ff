import { countBytes } from '../base/http/content-coding.ts';
import type { Reply } from '../base/http/message.ts';

/** Reports the size of a reply's body: at once if that is known, else when the body has ended. */
export function withSizeReported(reply: Reply, report: (bytes: number) => void): Reply {
  const { body, headers } = reply;
  if (!Buffer.isBuffer(body) && !headers.has('content-length')) return { ...reply, body: countBytes(body, report) };
  report(Buffer.isBuffer(body) ? body.length : Number(headers.get('content-length')));
  return reply;
}
