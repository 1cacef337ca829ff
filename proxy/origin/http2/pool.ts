import { type ClientHttp2Session, type ClientHttp2Stream, connect, type OutgoingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import type { ConnectionOwner } from '../connections/pooling-agent.ts';
import { MAX_HEADER_BYTES } from '../read-response.ts';

const IDLE_TIMEOUT_MS = 30_000;
/** The default flow-control window of 64 KiB would limit a distant origin to one such window per round trip. */
const STREAM_WINDOW_BYTES = 1024 * 1024;
const CONNECTION_WINDOW_BYTES = 8 * STREAM_WINDOW_BYTES;
const SESSION_OPTIONS = {
  maxSessionMemory: 256,
  maxSendHeaderBlockLength: MAX_HEADER_BYTES,
  maxHeaderListPairs: 1000,
  settings: { enablePush: false, initialWindowSize: STREAM_WINDOW_BYTES, maxHeaderListSize: MAX_HEADER_BYTES },
};

/** One HTTP/2 connection to an origin. It closes after some time without a stream. */
export class Http2Connection {
  readonly session: ClientHttp2Session;
  #openStreams = 0;
  #idleTimer?: NodeJS.Timeout;

  constructor(socket: Socket) {
    // The authority is not used: each request has its own `:authority`.
    this.session = connect('https://origin.invalid', { ...SESSION_OPTIONS, createConnection: () => socket });
    // The session's streams report the same error.
    this.session.on('error', () => {});
    this.session.on(
      'connect',
      () => this.session.destroyed || this.session.setLocalWindowSize(CONNECTION_WINDOW_BYTES),
    );
    this.session.on('close', () => clearTimeout(this.#idleTimer));
    this.#closeWhenIdle();
  }

  get isOpen(): boolean {
    return !this.session.closed && !this.session.destroyed;
  }

  /** Past the origin's limit, a request would wait for another one to end, which may be a long poll. */
  get acceptsStreams(): boolean {
    return this.isOpen && this.#openStreams < (this.session.remoteSettings.maxConcurrentStreams ?? 1);
  }

  request(headers: OutgoingHttpHeaders, endStream: boolean): ClientHttp2Stream {
    const stream = this.session.request(headers, { endStream, waitForTrailers: 'trailer' in headers && !endStream });
    this.#openStreams++;
    clearTimeout(this.#idleTimer);
    return stream.once('close', () => --this.#openStreams === 0 && this.#closeWhenIdle());
  }

  #closeWhenIdle(): void {
    if (!this.session.destroyed) this.#idleTimer = setTimeout(() => this.session.destroy(), IDLE_TIMEOUT_MS).unref();
  }
}

/** The open HTTP/2 connections, by the same pools and owners as those for HTTP/1.1. */
export class Http2Pool {
  readonly #connections = new Map<Http2Connection, { pool: string; ownerId?: string }>();

  find(pool: string, owner?: ConnectionOwner): Http2Connection | undefined {
    for (const [connection, entry] of this.#connections) {
      if (entry.pool === pool && entry.ownerId === owner?.id && connection.acceptsStreams) return connection;
    }
    return undefined;
  }

  add(socket: Socket, pool: string, owner?: ConnectionOwner): Http2Connection {
    const connection = new Http2Connection(socket);
    this.#connections.set(connection, { pool, ownerId: owner?.id });
    connection.session.on('close', () => this.#connections.delete(connection));
    owner?.onClose?.(() => connection.session.destroy());
    return connection;
  }

  destroy(): void {
    for (const { session } of this.#connections.keys()) session.destroy();
  }
}
