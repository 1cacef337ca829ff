// Operations on raw sockets: joining two of them, and peeking at the first bytes.
import type { Duplex } from 'node:stream';

function pipeOneWay(from: Duplex, into: Duplex): void {
  from.pipe(into);
  from.on('error', () => into.destroy());
  // After a clean close, let the other socket flush its buffered data.
  from.on('close', () => (from.readableEnded ? into.end(() => into.destroy()) : into.destroy()));
}

/** Pipes two sockets into each other, with backpressure, until either closes. */
export function spliceSockets(one: Duplex, other: Duplex): void {
  pipeOneWay(one, other);
  pipeOneWay(other, one);
  if (one.destroyed) other.destroy();
  if (other.destroyed) one.destroy();
}

/**
 * Returns a socket's first bytes without consuming them. The result is empty if the socket closes or times out first.
 */
export function peekFirstBytes(socket: Duplex, timeoutMs: number): Promise<Buffer> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      socket.off('readable', finish).off('close', finish);
      const bytes: Buffer = socket.read() ?? Buffer.alloc(0);
      if (bytes.length > 0) socket.unshift(bytes);
      // Node needs a tick to notice that the `readable` listener has been removed.
      process.nextTick(resolve, bytes);
    };
    const timer = setTimeout(finish, timeoutMs);
    socket.on('readable', finish).on('close', finish);
  });
}
