// Turns a recorded exchange back into a response, optionally with its recorded timing.
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { toStream } from '../../../base/http/body.ts';
import type { HeaderList } from '../../../base/http/headers.ts';
import { mediaTypeOf } from '../../../base/http/media-type.ts';
import type { OriginRequest, Reply } from '../../../base/http/message.ts';
import { notModifiedIfCurrent } from '../../../serve/headers/validators.ts';
import type { RecordedExchange, ReplayResponse } from './recording.ts';

async function sleepUntil(time: number): Promise<void> {
  const remainingMs = time - performance.now();
  if (remainingMs >= 1) await sleep(remainingMs);
}

/**
 * Shifts `Date` and `Expires` to the present. Otherwise a resource would age with each run, and go stale in the middle
 * of a comparison.
 */
function shiftDateHeaders(headers: HeaderList, elapsedMs: number): HeaderList {
  const shift = (date: string): string => {
    const time = /[a-z]/i.test(date) ? Date.parse(date) : Number.NaN;
    return Number.isNaN(time) ? date : new Date(time + elapsedMs).toUTCString();
  };
  return headers.clone().update('date', shift).update('expires', shift);
}

async function* streamWithRecordedTiming(
  { body, chunkTimings }: ReplayResponse,
  startedAt: number,
): AsyncGenerator<Buffer> {
  let sent = 0;
  for (const { atMs, bytes } of chunkTimings) {
    await sleepUntil(startedAt + atMs);
    yield body.subarray(sent, bytes);
    sent = bytes;
  }
}

/**
 * HTML is streamed with its recorded timing, because a server may flush the head early and both arms fetch the page.
 * Other resources are not: their timing reflects the origin's bandwidth, which would not limit the on arm's cached
 * copy.
 */
function buildBody(response: ReplayResponse, emulateLatency: boolean): Buffer | Readable {
  const isStreamedPage =
    emulateLatency && response.chunkTimings.length > 1 && mediaTypeOf(response.headers).essence === 'text/html';
  if (isStreamedPage)
    return Readable.from(streamWithRecordedTiming(response, performance.now()), { objectMode: false });
  return response.trailers.pairs().length > 0 ? toStream(response.body) : response.body;
}

export async function playExchange(
  exchange: RecordedExchange,
  request: OriginRequest,
  emulateLatency: boolean,
): Promise<Reply> {
  const { outcome, latencyMs, recordedAt } = exchange;
  const startedAt = performance.now();
  for (const { atMs, headers } of outcome instanceof Error ? [] : outcome.hints) {
    if (emulateLatency) await sleepUntil(startedAt + atMs);
    request.sendEarlyHints?.(headers.clone());
  }
  if (emulateLatency) await sleepUntil(startedAt + latencyMs);
  if (outcome instanceof Error) throw outcome;

  const { status, statusText, trailers } = outcome;
  const headers = shiftDateHeaders(outcome.headers, Date.now() - recordedAt);
  const reply = {
    status,
    statusText,
    headers,
    body: buildBody(outcome, emulateLatency),
    trailers: () => trailers.clone(),
  };
  return notModifiedIfCurrent(reply, { ...request, http2: false });
}
