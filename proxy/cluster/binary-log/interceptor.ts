// A gRPC interceptor that turns the events of each call into log entries. grpc-js has no binary log of its own.
import { isIPv6 } from 'node:net';
import {
  Metadata,
  ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
} from '@grpc/grpc-js';
import { normalizeIpAddress } from '../../base/http/addresses.ts';
import { type BinaryLogFilter, type BinaryLogLimits, findLogLimits } from '../../settings/binary-log-filter.ts';
import { CONTROLLER_SERVICE, type ControllerMethod, TOKEN_METADATA_KEY } from '../controller/protocol.ts';
import {
  type GrpcEventName,
  type GrpcLogEntry,
  type GrpcLogPayload,
  type LoggedMetadata,
  toProtoTime,
} from './entry.ts';

/** The format requires this key to be logged always, without counting towards the size limit. */
const TRACE_KEY = 'grpc-trace-bin';
/** The format omits credentials and transport headers, and does not count that as truncation. */
const OMITTED_KEYS = new RegExp(
  `^(?:${TOKEN_METADATA_KEY}|lb-token|user-agent|te|content-type|content-encoding|grpc-.*|:.*)$`,
);

type LogEvent = (event: GrpcEventName, payload?: GrpcLogPayload) => void;

function truncateMetadata(limit: number, metadata: Metadata): { metadata: LoggedMetadata; payloadTruncated: boolean } {
  const all = Object.entries(metadata.toJSON())
    .filter(([key]) => key === TRACE_KEY || !OMITTED_KEYS.test(key))
    .flatMap(([key, values]) => values.map((value) => ({ key, value: Buffer.from(value) })));
  let remainingBytes = limit;
  const entry = all.filter(({ key, value }) => {
    if (key === TRACE_KEY) return true;
    remainingBytes -= key.length + value.length;
    return remainingBytes >= 0;
  });
  return { metadata: { entry }, payloadTruncated: entry.length < all.length };
}

function truncateMessage(limit: number, bytes: Buffer): GrpcLogPayload {
  return { message: { length: bytes.length, data: bytes.subarray(0, limit) }, payloadTruncated: bytes.length > limit };
}

function peerOf(call: ServerInterceptingCallInterface): GrpcLogPayload['peer'] {
  const { remoteAddress, remotePort } = call.getConnectionInfo();
  if (!remoteAddress) return { type: 'TYPE_UNIX' };
  const address = normalizeIpAddress(remoteAddress);
  return { type: isIPv6(address) ? 'TYPE_IPV6' : 'TYPE_IPV4', address, ipPort: remotePort };
}

function withLogging(
  call: ServerInterceptingCallInterface,
  method: ControllerMethod,
  limits: BinaryLogLimits,
  log: LogEvent,
) {
  const { headerBytes, messageBytes } = limits;
  let hasEnded = false;
  return new ServerInterceptingCall(call, {
    start: (begin) =>
      begin({
        onReceiveMetadata(received, next) {
          const { metadata, payloadTruncated } = truncateMetadata(headerBytes, received);
          const remainingMs = Number(call.getDeadline()) - Date.now();
          const timeout = Number.isFinite(remainingMs) ? toProtoTime(Math.max(0, remainingMs)) : undefined;
          const clientHeader = { metadata, methodName: method.path, authority: call.getHost(), timeout };
          log('CLIENT_HEADER', { clientHeader, payloadTruncated, peer: peerOf(call) });
          next(received);
        },
        onReceiveMessage(message, next) {
          log('CLIENT_MESSAGE', truncateMessage(messageBytes, method.requestSerialize(message)));
          next(message);
        },
        onReceiveHalfClose(next) {
          log('CLIENT_HALF_CLOSE');
          next();
        },
        // grpc-js calls this at the end of every call, not only a cancelled one.
        onCancel: () => hasEnded || log('CANCEL'),
      }),
    sendMetadata(sent, next) {
      const { metadata, payloadTruncated } = truncateMetadata(headerBytes, sent);
      log('SERVER_HEADER', { serverHeader: { metadata }, payloadTruncated });
      next(sent);
    },
    sendMessage(message, next) {
      log('SERVER_MESSAGE', truncateMessage(messageBytes, method.responseSerialize(message)));
      next(message);
    },
    sendStatus(status, next) {
      const { metadata, payloadTruncated } = truncateMetadata(headerBytes, status.metadata ?? new Metadata());
      const trailer = { metadata, statusCode: status.code, statusMessage: status.details };
      hasEnded = true;
      log('SERVER_TRAILER', { trailer, payloadTruncated });
      next(status);
    },
  });
}

export function createLoggingInterceptor(
  filter: BinaryLogFilter,
  write: (entry: GrpcLogEntry) => void,
): ServerInterceptor {
  let calls = 0;
  return ({ path }, call) => {
    const limits = findLogLimits(filter, path);
    const method = Object.values(CONTROLLER_SERVICE).find((candidate) => candidate.path === path);
    if (!limits || !method) return new ServerInterceptingCall(call);

    const callId = ++calls;
    let events = 0;
    return withLogging(call, method, limits, (event, payload) => {
      const position = { timestamp: toProtoTime(Date.now()), callId, sequenceIdWithinCall: ++events };
      write({ ...position, type: `EVENT_TYPE_${event}`, logger: 'LOGGER_SERVER', ...payload });
    });
  };
}
