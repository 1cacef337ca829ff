// The binary format of a cache entry: a CRC-32 of the rest, the length of the JSON metadata, the JSON, and the body.
import { crc32 } from 'node:zlib';
import type { StoreEntry } from './store.ts';

const HEADER_BYTES = 8;

export function serializeEntry({ meta, body }: StoreEntry): Buffer {
  const json = Buffer.from(JSON.stringify(meta));
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), json, body]);
  bytes.writeUInt32BE(json.length, 4);
  bytes.writeUInt32BE(crc32(bytes.subarray(4)), 0);
  return bytes;
}

/** Returns undefined if the bytes are corrupt. */
export function parseEntry<Meta>(bytes: Buffer): StoreEntry<Meta> | undefined {
  if (bytes.length <= HEADER_BYTES || bytes.readUInt32BE(0) !== crc32(bytes.subarray(4))) return undefined;
  const bodyStart = HEADER_BYTES + bytes.readUInt32BE(4);
  return { meta: JSON.parse(bytes.toString('utf8', HEADER_BYTES, bodyStart)) as Meta, body: bytes.subarray(bodyStart) };
}
