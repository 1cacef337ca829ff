import {
  ARM_HEADER,
  formatArmHeader,
  formatTestHeader,
  NOTICE_HEADER,
  TEST_HEADER,
  WAX_HEADER,
} from '../../../shared/arm.ts';
import { kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import type { Reply } from '../../base/http/message.ts';
import { hasDirective } from '../../cache/http/freshness.ts';
import type { Plan } from '../../plan/plan.ts';

const MAX_NOTICES = 8;

/** Only data that Wax passes on as it is, and a versioned file, are the same in both arms. */
function mayDifferBetweenArms({ status, headers }: Reply, plan: Plan): boolean {
  if (plan.version) return false;
  // With the extension, both arms are in use in one browser. A rule may transform any kind of response.
  if (plan.reason === 'header' || plan.rule !== undefined || plan.resize || plan.redirect !== undefined) return true;
  if (plan.kind !== 'page' && plan.kind !== 'other') return true;
  // A 304 does not show its type, and its `Vary` replaces the stored one.
  if (status === 304) return headers.has('vary');
  return kindOfType(mediaTypeOf(headers).essence) !== 'other' || headers.has('content-encoding');
}

/** Adds Wax's headers to a response: the arm, cookies, and those that keep the arms apart in caches. */
export function addWaxHeaders(reply: Reply, plan: Plan, lateNotices: readonly string[] = []): Reply {
  const { headers } = reply;
  if (plan.visibility === 'hidden') return reply;

  if (mayDifferBetweenArms(reply, plan)) {
    headers.vary(WAX_HEADER);
    if (plan.kind === 'page') headers.vary('Cookie');
  }
  for (const cookie of plan.setCookies) headers.add('Set-Cookie', cookie);
  // A downstream cache must not give one visitor's arm assignment or options to the next.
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
