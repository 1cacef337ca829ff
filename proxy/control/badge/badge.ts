// Serves the development badge's script and the record that the badge opens. Both are on the site's origin, because the
// browser may have no other route to Wax.
import type { ViewRecord } from '../../../shared/api/control.ts';
import { createReply, type Reply } from '../../base/http/message.ts';
import { renderNoticePage } from '../../base/http/notice-page.ts';
import { readPageScript } from '../../base/page-scripts.ts';
import { allowsBadge, BADGE_PATH } from '../../plan/diagnostics.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Settings } from '../../settings/schema.ts';
import { isFromPage } from '../api-replies.ts';
import { renderRecordPage } from './record-page.ts';

const RECORD_PATH = '/wax.axd/view/';
/** The sandbox gives the record an opaque origin, so that the page that opened it cannot read it. */
const RECORD_CSP = "sandbox; default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";

type FindView = (id: string) => Promise<ViewRecord | undefined>;

async function serveRecord({ url, request, kind }: Plan, findView: FindView): Promise<Reply> {
  const record = await findView(url.pathname.slice(RECORD_PATH.length));
  const isNavigation = kind === 'page' && !isFromPage(request);
  const reply =
    record && isNavigation && new URL(record.url).origin === url.origin
      ? createReply(200, 'text/html', renderRecordPage(record))
      : createReply(
          404,
          'text/html',
          renderNoticePage('Wax has no such record', 'Reload the page, and click the badge again.'),
        );
  reply.headers.set('Content-Security-Policy', RECORD_CSP);
  return reply;
}

/** Returns undefined for other paths, and when the badge is disabled and these paths belong to the site. */
export function serveBadgePath(plan: Plan, settings: Settings, findView: FindView): Reply | Promise<Reply> | undefined {
  const { pathname } = plan.url;
  if (plan.visibility !== 'open' || !allowsBadge(settings)) return undefined;
  if (pathname.startsWith(RECORD_PATH)) return serveRecord(plan, findView);
  if (pathname !== BADGE_PATH) return undefined;
  return createReply(200, 'text/javascript', readPageScript('control/badge/browser/badge'));
}
