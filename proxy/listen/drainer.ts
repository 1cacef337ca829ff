import type { ServerResponse } from 'node:http';
import { Http2ServerResponse, type Http2Session } from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeResponse } from './messages/write-response.ts';

const POLL_INTERVAL_MS = 20;
/** Allows time for the last bytes to be sent, and for a request that is already in transit to arrive. */
const QUIET_PERIOD_MS = 1000;

function closeConnectionAfter(outgoing: ServerResponse): void {
  const { socket } = outgoing.req;
  outgoing.shouldKeepAlive = false;
  if (outgoing.headersSent) outgoing.once('finish', () => socket.end());
}

/** Graceful shutdown: tracks the responses in progress, so that Wax can stop without truncating one. */
export class Drainer {
  readonly #responses = new Set<NodeResponse>();
  readonly #sessions = new Set<Http2Session>();
  #isDraining = false;

  trackResponse(outgoing: NodeResponse, ended: Promise<void>): void {
    this.#responses.add(outgoing);
    void ended.then(() => this.#responses.delete(outgoing));
    if (this.#isDraining && !(outgoing instanceof Http2ServerResponse)) closeConnectionAfter(outgoing);
  }

  trackSession(session: Http2Session): void {
    this.#sessions.add(session);
    session.once('close', () => this.#sessions.delete(session));
  }

  /**
   * Tells clients not to reuse their connections, and waits for the responses in progress. Does not wait for tunnels,
   * which have no defined end.
   */
  async drain(timeoutMs: number, hasConnections: () => boolean): Promise<void> {
    this.#isDraining = true;
    for (const session of this.#sessions) session.close();
    for (const outgoing of this.#responses) {
      if (!(outgoing instanceof Http2ServerResponse)) closeConnectionAfter(outgoing);
    }
    const deadline = performance.now() + timeoutMs;
    let lastBusyAt = performance.now();
    while (hasConnections() && performance.now() < Math.min(deadline, lastBusyAt + QUIET_PERIOD_MS)) {
      await sleep(POLL_INTERVAL_MS);
      if (this.#responses.size > 0) lastBusyAt = performance.now();
    }
  }
}
