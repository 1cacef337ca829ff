// Reads the frames with which a client changes a stream's priority. Chrome sends one when an image turns out to be in
// the viewport. Node 24 reports no PRIORITY frame, and no version reports PRIORITY_UPDATE (RFC 9218).
import { Duplex } from 'node:stream';

const PREFACE_BYTES = 24;
const FRAME_HEADER_BYTES = 9;
const FRAME_TYPES = { priority: 0x2, priorityUpdate: 0x10 };
const MAX_PAYLOAD_BYTES = 256;
const STREAM_ID_MASK = 0x7fff_ffff;
/** How Chrome encodes an urgency as a weight. */
const MAX_WEIGHT = 256;
const WEIGHT_PER_URGENCY_LEVEL = 36.5;

const DEFAULT_URGENCY = 3;

type UrgencyListener = (streamId: number, urgency: number) => void;

/** The urgency in the value of a `Priority` header. */
export function parseUrgency(priority = ''): number {
  return Number(/(?:^|,)\s*u=([0-7])\s*(?:[,;]|$)/.exec(priority)?.[1] ?? DEFAULT_URGENCY);
}

function readFrame(frame: Buffer, onUrgency: UrgencyListener): void {
  const payload = frame.subarray(FRAME_HEADER_BYTES);
  if (frame[3] === FRAME_TYPES.priority && payload.length === 5) {
    const weight = payload.readUInt8(4) + 1;
    onUrgency(frame.readUInt32BE(5) & STREAM_ID_MASK, Math.round((MAX_WEIGHT - weight) / WEIGHT_PER_URGENCY_LEVEL));
  } else if (frame[3] === FRAME_TYPES.priorityUpdate && payload.length >= 4) {
    onUrgency(payload.readUInt32BE(0) & STREAM_ID_MASK, parseUrgency(payload.toString('latin1', 4)));
  }
}

/** Returns a function that takes a client's bytes, split anywhere. Only short frames are buffered. */
export function createPriorityReader(onUrgency: UrgencyListener): (chunk: Buffer) => void {
  let bytesToSkip = PREFACE_BYTES;
  let pending: Buffer = Buffer.alloc(0);
  return (chunk) => {
    pending = pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;
    while (pending.length >= bytesToSkip + FRAME_HEADER_BYTES) {
      pending = pending.subarray(bytesToSkip);
      const payloadBytes = pending.readUIntBE(0, 3);
      bytesToSkip = FRAME_HEADER_BYTES + payloadBytes;
      if (payloadBytes > MAX_PAYLOAD_BYTES) continue;
      if (pending.length < bytesToSkip) {
        bytesToSkip = 0;
        return;
      }
      readFrame(pending.subarray(0, bytesToSkip), onUrgency);
    }
    const skipped = Math.min(bytesToSkip, pending.length);
    bytesToSkip -= skipped;
    pending = pending.subarray(skipped);
  };
}

/** Wraps a decrypted HTTP/2 connection. Node's server would otherwise read the socket without any `data` event. */
export function observePriorities(socket: Duplex, onUrgency: UrgencyListener): Duplex {
  const read = createPriorityReader(onUrgency);
  const observed = new Duplex({
    read: () => socket.resume(),
    write: (chunk, _encoding, done) => socket.write(chunk, done),
    final: (done) => socket.end(done),
    destroy(error, done) {
      socket.destroy();
      done(error);
    },
  });
  socket.on('data', (chunk: Buffer) => {
    read(chunk);
    if (!observed.push(chunk)) socket.pause();
  });
  socket.on('end', () => observed.push(null)).on('close', () => observed.destroy());
  return observed;
}
