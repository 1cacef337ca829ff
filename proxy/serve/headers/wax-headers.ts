import {
  ARM_HEADER,
  formatArmHeader,
  formatTestHeader,
  NOTICE_HEADER,
  TEST_HEADER,
  WAX_HEADER,
} from '../../../shared/arm.ts';
import type { Reply } from '../../base/http/message.ts';
import { hasDirective } from '../../cache/http/freshness.ts';
import type { Plan } from '../../plan/plan.ts';

const MAX_NOTICES = 8;

/** Adds what Wax has to say to a response: the arm, cookies, and what keeps the arms apart in caches. */
export function addWaxHeaders(reply: Reply, plan: Plan, lateNotices: readonly string[] = []): Reply {
  const { headers } = reply;
  if (plan.visibility === 'hidden') return reply;

  // A versioned file is the same in both arms.
  if (!plan.version) headers.vary(WAX_HEADER);
  if (plan.kind === 'page' && !plan.version) headers.vary('Cookie');
  for (const cookie of plan.setCookies) headers.add('Set-Cookie', cookie);
  // A cache further on must not hand one visitor's draw or options to the next.
  if (plan.setCookies.length > 0 && !hasDirective(headers, 'private') && !hasDirective(headers, 'no-store')) {
    const others = headers
      .tokens('cache-control')
      .filter((token) => token !== 'public' && !token.startsWith('s-maxage'));
    headers.set('Cache-Control', ['private', ...others].join(', '));
  }
  if (plan.visibility === 'discreet') return reply;

  headers.set(ARM_HEADER, formatArmHeader(plan));
  if (plan.enrolment && plan.kind === 'page') headers.set(TEST_HEADER, formatTestHeader(plan.enrolment));
  for (const notice of [...plan.notices, ...lateNotices].slice(0, MAX_NOTICES))
    headers.add(NOTICE_HEADER, notice.slice(0, 300).replace(/[^ -~]/g, '?'));
  return reply;
}
