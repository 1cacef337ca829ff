// Reads Aptimize WAX's `waxsize` and `waxtrace` query commands, and PageSpeed's `X-PSA-Blocking-Rewrite` header.

import { matchesSecret } from '../../base/secrets.ts';
import type { Settings } from '../../settings/schema.ts';
import type { RequestedImageSize } from '../plan.ts';
import { findLastValue, SIZE_PARAMETER, TRACE_PARAMETER, type WaxParams } from './wax-params.ts';

const MAX_RESIZE_SIDE = 4096;

export function parseRequestedSize(
  { query }: WaxParams,
  settings: Settings,
  notices: string[],
): RequestedImageSize | undefined {
  const value = findLastValue(query, SIZE_PARAMETER);
  if (value === undefined) return undefined;
  const [width = 0, height = 0] = /^(\d{1,5})x(\d{1,5})$/i.exec(value)?.slice(1).map(Number) ?? [];
  const isValid = [width, height].every((side) => side >= 1 && side <= MAX_RESIZE_SIDE);
  if (isValid && settings.enableQueryStringImageResize) return { width, height };

  const reason = isValid
    ? 'It needs enableQueryStringImageResize.'
    : `It must be WxH, each from 1 to ${MAX_RESIZE_SIDE}.`;
  notices.push(`${SIZE_PARAMETER}=${value.slice(0, 30)} was ignored. ${reason}`);
  return undefined;
}

export function isTraceRequested({ query }: WaxParams, settings: Settings, notices: string[]): boolean {
  const key = findLastValue(query, TRACE_PARAMETER);
  if (settings.logInfoLevel === 'Trace') return true;
  if (key === undefined) return false;
  if (settings.traceKeys.some((traceKey) => matchesSecret(key, traceKey))) return true;
  notices.push(`${TRACE_PARAMETER} was ignored. Its key is not one of traceKeys.`);
  return false;
}

export function resolveRewriteDeadline({ headers }: WaxParams, settings: Settings, notices: string[]): number {
  const key = findLastValue(headers, 'X-PSA-Blocking-Rewrite');
  if (matchesSecret(key, settings.blockingRewriteKey)) return Number.POSITIVE_INFINITY;
  if (key !== undefined) notices.push('X-PSA-Blocking-Rewrite was ignored. Its value is not the blockingRewriteKey.');
  return settings.rewriteDeadlineMs;
}
