import { Agent, type ClientRequest, type ClientRequestArgs, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

const IDLE_TIMEOUT_MS = 30_000;
/** Subtracted from the origin's keep-alive timeout, so that Wax does not send a request just as the origin closes. */
const KEEP_ALIVE_MARGIN_MS = 1000;
const SWEEP_INTERVAL_MS = 5000;
const TCP_KEEP_ALIVE_MS = 1000;
const MAX_IDLE_PER_POOL = 64;
const MAX_IDLE_TOTAL = 256;

/** The only client that may use a connection. */
export interface ConnectionOwner {
  readonly id: string;
  readonly onClose?: (listener: () => void) => void;
}

export interface PooledRequestOptions extends ClientRequestArgs {
  readonly pool: string;
  readonly owner?: ConnectionOwner;
  readonly dial: () => Promise<Socket>;
  /** A new connection to use instead of an idle one. */
  readonly opened?: Socket;
}

interface PooledConnection {
  readonly pool: string;
  readonly socket: Socket;
  /** How long the connection may stay idle, according to its last response. */
  idleMs: number;
  usableUntil: number;
}

function idleTimeoutOf({ headers }: IncomingMessage): number {
  const seconds = /^timeout=(\d+)/.exec(String(headers['keep-alive']))?.[1];
  return seconds === undefined
    ? IDLE_TIMEOUT_MS
    : Math.min(IDLE_TIMEOUT_MS, Number(seconds) * 1000 - KEEP_ALIVE_MARGIN_MS);
}

/** A connection with unsolicited bytes is unusable: they would be parsed as the next response. */
function isUsable({ socket, usableUntil }: PooledConnection): boolean {
  return socket.writable && socket.readableLength === 0 && performance.now() < usableUntil;
}

/**
 * Keeps connections alive for reuse. Each request supplies the name of its pool and a function that opens a new
 * connection. Node's own pooling cannot limit the idle connections across all hosts, and accounts for a tenth of the
 * cost of proxying a response.
 */
export class PoolingAgent extends Agent {
  readonly #sockets = new Set<Socket>();
  /** Ordered from the longest idle to the most recent, as each pool is. */
  readonly #idle = new Set<PooledConnection>();
  readonly #pools = new Map<string, PooledConnection[]>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_INTERVAL_MS).unref();

  constructor() {
    super({ keepAlive: true });
  }

  /** Node calls this on the agent for each request. */
  addRequest(
    request: ClientRequest & { onSocket(socket?: Socket, error?: unknown): void },
    { pool: sharedPool, owner, dial, opened }: PooledRequestOptions,
  ): void {
    const pool = owner ? `${sharedPool} ${owner.id}` : sharedPool;
    const use = (connection: PooledConnection): void => {
      connection.idleMs = 0;
      request.on('response', (message) => {
        connection.idleMs = idleTimeoutOf(message);
      });
      request.onSocket(connection.socket.ref());
    };
    if (opened) {
      use(this.#register(pool, opened, owner));
      return;
    }
    const reused = this.#takeIdle(pool);
    request.reusedSocket = reused !== undefined;
    if (reused) use(reused);
    else
      dial().then(
        (socket) => use(this.#register(pool, socket, owner)),
        (error) => request.onSocket(undefined, error),
      );
  }

  override destroy(): void {
    clearInterval(this.#sweeper);
    for (const socket of this.#sockets) socket.destroy();
  }

  #takeIdle(pool: string): PooledConnection | undefined {
    const connection = this.#pools.get(pool)?.at(-1);
    if (!connection) return undefined;
    this.#removeFromIdle(connection);
    if (isUsable(connection)) return connection;
    connection.socket.destroy();
    return this.#takeIdle(pool);
  }

  #register(pool: string, socket: Socket, owner?: ConnectionOwner): PooledConnection {
    const connection = { pool, socket, idleMs: 0, usableUntil: 0 };
    this.#sockets.add(socket.setKeepAlive(true, TCP_KEEP_ALIVE_MS));
    socket.on('free', () => this.#returnToPool(connection));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.#sockets.delete(socket);
      this.#removeFromIdle(connection);
    });
    owner?.onClose?.(() => socket.destroy());
    return connection;
  }

  #returnToPool(connection: PooledConnection): void {
    const { pool, socket, idleMs } = connection;
    const idle = this.#pools.get(pool) ?? [];
    connection.usableUntil = performance.now() + idleMs;
    if (!isUsable(connection) || idle.length >= MAX_IDLE_PER_POOL) {
      socket.destroy();
      return;
    }
    // Through `_httpMessage`, Node would keep the last request and its response in memory.
    Object.assign(socket.unref(), { _httpMessage: null });
    idle.push(connection);
    this.#pools.set(pool, idle);
    this.#idle.add(connection);
    if (this.#idle.size <= MAX_IDLE_TOTAL) return;
    const [oldest = connection] = this.#idle;
    this.#removeFromIdle(oldest);
    oldest.socket.destroy();
  }

  /** Does nothing if the connection is not idle. */
  #removeFromIdle(connection: PooledConnection): void {
    if (!this.#idle.delete(connection)) return;
    const idle = this.#pools.get(connection.pool) ?? [];
    idle.splice(idle.lastIndexOf(connection), 1);
    if (idle.length === 0) this.#pools.delete(connection.pool);
  }

  #sweep(): void {
    for (const connection of this.#idle) {
      if (!isUsable(connection)) connection.socket.destroy();
    }
  }
}
