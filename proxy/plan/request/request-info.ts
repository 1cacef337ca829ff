import { WAX_PARAMETER_NAME } from '../../../shared/arm.ts';
import type { RuleEvaluator, RuleResult } from '../../../shared/rules/evaluate.ts';
import type { RuleInput } from '../../../shared/rules/matching.ts';
import { cookiesOf } from '../../base/http/cookies.ts';
import { type Request, urlOf } from '../../base/http/message.ts';
import type { ReferrerChain, ReferringPage } from './referrer-chain.ts';
import { kindOfRequest } from './resource-kind.ts';
import { extractWaxParams, findLastValue, type WaxParams } from './wax-params.ts';

/** What is known about a request before its per-request options are resolved. */
export interface RequestInfo {
  /** The request as the client sent it, including Wax's parameters. */
  readonly original: Request;
  readonly waxParams: WaxParams;
  readonly subject: RuleInput;
  readonly referrer?: URL;
  readonly page: ReferringPage;
  readonly verdict: RuleResult;
  /** The value of the `wax` query parameter. */
  readonly command?: string;
}

export function analyzeRequest(
  original: Request,
  matchRules: RuleEvaluator,
  referrerChain: ReferrerChain,
): RequestInfo {
  const waxParams = extractWaxParams(original);
  const { request } = waxParams;
  const url = urlOf(request);
  const kind = kindOfRequest(request, url.pathname);
  const userAgent = request.headers.get('user-agent') ?? '';
  const subject = { url, kind, cookies: cookiesOf(original.headers), userAgent };
  const referrer = URL.parse(request.headers.get('referer') ?? '') ?? undefined;
  const page = referrerChain.findPage(waxParams, url, kind, referrer);
  const command = findLastValue(waxParams.query, WAX_PARAMETER_NAME)?.toLowerCase();
  return { original, waxParams, subject, referrer, page, command, verdict: matchRules(subject, page.url) };
}
