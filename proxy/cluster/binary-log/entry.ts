// Encodes and decodes gRPC's binary log. Each GrpcLogEntry is preceded by its length as a 32-bit big-endian integer.
import { loadSync, type MessageTypeDefinition } from '@grpc/proto-loader';
import { builtFilePath } from '../../base/package.ts';

const LENGTH_BYTES = 4;

export type GrpcEventName =
  | 'CLIENT_HEADER'
  | 'SERVER_HEADER'
  | 'CLIENT_MESSAGE'
  | 'SERVER_MESSAGE'
  | 'CLIENT_HALF_CLOSE'
  | 'SERVER_TRAILER'
  | 'CANCEL';

export interface ProtoTime {
  readonly seconds?: number;
  readonly nanos?: number;
}

export interface LoggedMetadata {
  readonly entry?: readonly { readonly key: string; readonly value?: Buffer }[];
}

export interface GrpcLogPayload {
  readonly clientHeader?: { metadata?: LoggedMetadata; methodName: string; authority?: string; timeout?: ProtoTime };
  readonly serverHeader?: { metadata?: LoggedMetadata };
  readonly message?: { length?: number; data?: Buffer };
  readonly trailer?: { metadata?: LoggedMetadata; statusCode?: number; statusMessage?: string };
  readonly payloadTruncated?: boolean;
  readonly peer?: { type: `TYPE_${'IPV4' | 'IPV6' | 'UNIX'}`; address?: string; ipPort?: number };
}

export interface GrpcLogEntry extends GrpcLogPayload {
  readonly timestamp?: ProtoTime;
  readonly callId?: number;
  readonly sequenceIdWithinCall?: number;
  readonly type?: `EVENT_TYPE_${GrpcEventName}`;
  readonly logger?: 'LOGGER_SERVER';
}

const definitions = loadSync(builtFilePath('proxy/cluster/binary-log/entry.proto'), { longs: Number, enums: String });
const ENTRY_TYPE = definitions['grpc.binarylog.v1.GrpcLogEntry'] as MessageTypeDefinition<GrpcLogEntry, GrpcLogEntry>;

export function toProtoTime(ms: number): ProtoTime {
  return { seconds: Math.floor(ms / 1000), nanos: Math.floor(ms % 1000) * 1e6 };
}

export function fromProtoTime({ seconds = 0, nanos = 0 }: ProtoTime = {}): number {
  return seconds * 1000 + nanos / 1e6;
}

export function encodeLogEntry(entry: GrpcLogEntry): Buffer {
  const bytes = ENTRY_TYPE.serialize(entry);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

/** `bytesRead` excludes an incomplete last record. Throws if a record is not a valid entry. */
export function decodeLogEntries(bytes: Buffer): { entries: GrpcLogEntry[]; bytesRead: number } {
  const entries: GrpcLogEntry[] = [];
  let bytesRead = 0;
  while (bytesRead + LENGTH_BYTES <= bytes.length) {
    const end = bytesRead + LENGTH_BYTES + bytes.readUInt32BE(bytesRead);
    if (end > bytes.length) break;
    entries.push(ENTRY_TYPE.deserialize(bytes.subarray(bytesRead + LENGTH_BYTES, end)));
    bytesRead = end;
  }
  return { entries, bytesRead };
}
