// Emulates a slow network between the browser and Wax. It works below TLS, so handshakes also cost round trips.
import { Duplex } from 'node:stream';
import type { NetworkConditions } from '../../../shared/network.ts';

/** The unit in which connections take turns sending on the link. */
const PACKET_BYTES = 4380;
/** How much transmission time a connection may reserve in advance. Timers are too coarse to pace each packet. */
const SEND_AHEAD_MS = 15;

/** One direction of the link. All connections share its bandwidth. */
class LinkDirection {
  readonly #bytesPerMs: number;
  readonly delayMs: number;
  #freeAt = 0;

  constructor(kbps: number, delayMs: number) {
    this.#bytesPerMs = kbps / 8;
    this.delayMs = delayMs;
  }

  /** Reserves transmission time, and returns the time at which the last byte will have been sent. */
  reserve(bytes: number): number {
    this.#freeAt = Math.max(this.#freeAt, performance.now()) + bytes / this.#bytesPerMs;
    return this.#freeAt;
  }
}

/** Delivers one connection's bytes in one direction, in order and delayed. A `null` packet ends the stream. */
class PacketQueue {
  readonly #direction: LinkDirection;
  readonly #deliver: (packet: Buffer | null) => void;
  readonly #inFlight: { packet: Buffer | null; dueAt: number }[] = [];
  #notBefore: number;
  #deliveryTimer?: NodeJS.Timeout;
  #sendTimer?: NodeJS.Timeout;

  constructor(direction: LinkDirection, connectDelayMs: number, deliver: (packet: Buffer | null) => void) {
    this.#direction = direction;
    this.#deliver = deliver;
    this.#notBefore = performance.now() + connectDelayMs + direction.delayMs;
  }

  /** Calls `onSent` when the sender may write more. */
  send(bytes: Buffer, onSent: () => void): void {
    for (let start = 0; start < bytes.length; start += PACKET_BYTES) {
      const packet = bytes.subarray(start, start + PACKET_BYTES);
      const sentAt = this.#direction.reserve(packet.length);
      this.#enqueue(packet, sentAt);
      const waitMs = sentAt - performance.now() - SEND_AHEAD_MS;
      if (waitMs > 0) {
        this.#sendTimer = setTimeout(() => this.send(bytes.subarray(start + PACKET_BYTES), onSent), waitMs);
        return;
      }
    }
    onSent();
  }

  end(): void {
    this.#enqueue(null, performance.now());
  }

  stop(): void {
    clearTimeout(this.#deliveryTimer);
    clearTimeout(this.#sendTimer);
    this.#inFlight.length = 0;
  }

  #enqueue(packet: Buffer | null, sentAt: number): void {
    this.#notBefore = Math.max(this.#notBefore, sentAt + this.#direction.delayMs);
    this.#inFlight.push({ packet, dueAt: this.#notBefore });
    if (!this.#deliveryTimer) this.#scheduleDelivery();
  }

  #scheduleDelivery(): void {
    const [next] = this.#inFlight;
    this.#deliveryTimer = next && setTimeout(() => this.#deliverDue(), Math.max(0, next.dueAt - performance.now()));
  }

  #deliverDue(): void {
    while (this.#inFlight[0] && this.#inFlight[0].dueAt <= performance.now()) {
      this.#deliver(this.#inFlight.shift()?.packet ?? null);
    }
    this.#scheduleDelivery();
  }
}

/** A client socket whose reads and writes pass through the emulated link. */
class ShapedSocket extends Duplex {
  readonly #socket: Duplex;
  readonly #up: PacketQueue;
  readonly #down: PacketQueue;
  #sending = false;
  #wantsMore = true;
  #onEnded?: () => void;

  constructor(socket: Duplex, up: LinkDirection, down: LinkDirection, connectDelayMs: number) {
    super({ allowHalfOpen: true });
    this.#socket = socket;
    this.#up = new PacketQueue(up, connectDelayMs, (packet) => {
      this.#wantsMore = this.push(packet);
    });
    this.#down = new PacketQueue(down, 0, (packet) => (packet ? socket.write(packet) : socket.end(this.#onEnded)));

    socket.on('data', (bytes: Buffer) => this.#upload(bytes));
    socket.on('end', () => this.#sending || this.#up.end());
    socket.on('error', () => this.destroy());
    socket.on('close', () => this.destroy());
  }

  #upload(bytes: Buffer): void {
    this.#sending = true;
    this.#socket.pause();
    this.#up.send(bytes, () => {
      this.#sending = false;
      if (this.#socket.readableEnded) this.#up.end();
      else if (this.#wantsMore) this.#socket.resume();
    });
  }

  override _read(): void {
    this.#wantsMore = true;
    if (!this.#sending) this.#socket.resume();
  }

  override _write(bytes: Buffer, _encoding: BufferEncoding, done: () => void): void {
    this.#down.send(bytes, () => (this.#socket.writableNeedDrain ? this.#socket.once('drain', done) : done()));
  }

  override _final(done: () => void): void {
    this.#onEnded = done;
    this.#down.end();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#up.stop();
    this.#down.stop();
    this.#socket.destroy();
    done(error);
  }
}

export class ShapedLink {
  readonly #network: NetworkConditions;
  readonly #up: LinkDirection;
  readonly #down: LinkDirection;

  constructor(network: NetworkConditions) {
    this.#network = network;
    this.#up = new LinkDirection(network.upKbps, network.latencyMs / 2);
    this.#down = new LinkDirection(network.downKbps, network.latencyMs / 2);
  }

  /**
   * A new connection costs one round trip for the TCP handshake. For a tunnel, the CONNECT exchange accounts for that.
   */
  wrap(socket: Duplex, isTunnel: boolean): Duplex {
    return new ShapedSocket(socket, this.#up, this.#down, isTunnel ? 0 : this.#network.latencyMs);
  }
}
