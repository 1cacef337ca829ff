import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { status } from '@grpc/grpc-js';
import { formatAuthority } from '../../base/http/addresses.ts';
import { errorCodeOf, errorMessageOf, Problem } from '../../base/problem.ts';
import { CONTROLLER_SERVICE } from '../controller/protocol.ts';
import { decodeLogEntries, fromProtoTime, type GrpcLogEntry } from './entry.ts';
import { listBinaryLogFiles } from './writer.ts';

/** A log entry in a form that people and scripts can read. */
export interface GrpcCallEvent {
  readonly time: string;
  readonly call?: number;
  readonly sequence?: number;
  readonly event: string;
  readonly method?: string;
  readonly peer?: string;
  readonly metadata?: readonly string[];
  readonly bytes?: number;
  /** Base64 if the message was truncated. */
  readonly message?: object | string;
  readonly status?: string;
  readonly details?: string;
  readonly truncated?: boolean;
}

function decodeMessage({ type, message, payloadTruncated }: GrpcLogEntry): GrpcCallEvent['message'] {
  if (!message?.data?.length) return undefined;
  if (payloadTruncated || type !== 'EVENT_TYPE_CLIENT_MESSAGE') return message.data.toString('base64');
  return CONTROLLER_SERVICE.ScheduleRewrite.requestDeserialize(message.data);
}

function toCallEvent(entry: GrpcLogEntry): GrpcCallEvent {
  const { clientHeader, serverHeader, trailer, message, peer } = entry;
  const pairs = (clientHeader ?? serverHeader ?? trailer)?.metadata?.entry;
  return {
    time: new Date(fromProtoTime(entry.timestamp)).toISOString(),
    call: entry.callId,
    sequence: entry.sequenceIdWithinCall,
    event: (entry.type ?? 'UNKNOWN').replace('EVENT_TYPE_', ''),
    method: clientHeader?.methodName,
    peer: peer?.address && formatAuthority(peer.address, peer.ipPort ?? 0),
    metadata: pairs?.map(({ key, value }) => `${key}: ${value?.toString(key.endsWith('-bin') ? 'base64' : 'utf8')}`),
    bytes: message && (message.length ?? 0),
    message: decodeMessage(entry),
    status: trailer && status[trailer.statusCode ?? status.OK],
    details: trailer?.statusMessage,
    truncated: entry.payloadTruncated || undefined,
  };
}

/** Reads the binary log incrementally: each call returns what was added since the previous one. */
export class BinaryLogReader {
  readonly #folder: string;
  readonly #offsets = new Map<string, number>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** The last `limit` matching events, oldest first. */
  async events(limit: number, predicate: (event: GrpcCallEvent) => boolean): Promise<GrpcCallEvent[]> {
    let found: GrpcCallEvent[] = [];
    for (const file of (await listBinaryLogFiles(this.#folder)).reverse()) {
      if (found.length >= limit) this.#offsets.set(file, Number.MAX_SAFE_INTEGER);
      else found = [...(await this.#readNewEvents(file)).filter(predicate), ...found];
    }
    return found.slice(-limit);
  }

  async #readNewEvents(file: string): Promise<GrpcCallEvent[]> {
    const start = this.#offsets.get(file) ?? 0;
    if (start === Number.MAX_SAFE_INTEGER) return [];
    try {
      const { entries, bytesRead } = decodeLogEntries(await buffer(createReadStream(file, { start })));
      this.#offsets.set(file, start + bytesRead);
      return entries.map(toCallEvent);
    } catch (error) {
      if (errorCodeOf(error) === 'ENOENT') return [];
      throw new Problem(`${file} cannot be read as a gRPC binary log: ${errorMessageOf(error)}. Move it away.`);
    }
  }
}
