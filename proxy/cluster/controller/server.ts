// The controller: a gRPC server that shares one scheduler between all nodes.
import { once } from 'node:events';
import { lstatSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { Server, ServerCredentials, type ServerDuplexStream, status } from '@grpc/grpc-js';
import { errorCodeOf, errorMessageOf, Problem } from '../../base/problem.ts';
import { matchesSecret, type Secrets } from '../../base/secrets.ts';
import { loadKeyPair } from '../../listen/certificates/key-pair.ts';
import type { Permit } from '../../optimize/index.ts';
import { LocalScheduler } from '../../optimize/index.ts';
import { parseBinaryLogFilter } from '../../settings/binary-log-filter.ts';
import type { Settings } from '../../settings/schema.ts';
import { createLoggingInterceptor } from '../binary-log/interceptor.ts';
import { BinaryLogWriter } from '../binary-log/writer.ts';
import {
  CONTROLLER_SERVICE,
  controllerCredentialOf,
  GRPC_CHANNEL_OPTIONS,
  type PermitGrantMessage,
  type PermitRequestMessage,
  TOKEN_METADATA_KEY,
} from './protocol.ts';

type PermitCall = ServerDuplexStream<PermitRequestMessage, PermitGrantMessage>;
type Enqueue = (firstMessage: PermitRequestMessage, onOverdue: () => void) => Permit;

export interface ControllerOptions {
  /** `host:port`, where port 0 picks a free one, or `unix:path`. */
  readonly address: string;
  /** A function, so that the limits and the token follow a reload of the settings. */
  settings(): Settings;
  readonly secrets: Secrets;
  /** The folder of the binary log, whose settings are read only at the start. */
  readonly logFolder: string;
  warn(message: string): void;
}

export interface RunningController {
  readonly address: string;
  close(): Promise<void>;
}

function fail(call: PermitCall, code: status, details: string): void {
  call.emit('error', { code, details });
}

/**
 * Reads a message only after handling the previous one, and writes at most one, so messages cannot pile up on either
 * side.
 */
function handleCall(call: PermitCall, enqueue: Enqueue): void {
  let permit: Permit | undefined;
  call.on('data', (message: PermitRequestMessage) => {
    if (permit) return permit.addRequests(message.requests ?? 0);
    permit = enqueue(message, () =>
      fail(call, status.DEADLINE_EXCEEDED, 'the permit was held beyond permitDeadlineMs'),
    );
    permit.granted.then(
      () => call.writable && call.write({}),
      (error) => fail(call, status.RESOURCE_EXHAUSTED, errorMessageOf(error)),
    );
  });
  call.on('end', () => call.end());
  for (const event of ['end', 'cancelled', 'close']) call.on(event, () => permit?.release());
}

function createServerCredentials(settings: Settings): ServerCredentials {
  const pair = loadKeyPair(settings, 'controllerCertFile', 'controllerKeyFile');
  if (!pair) return ServerCredentials.createInsecure();
  return ServerCredentials.createSsl(null, [{ cert_chain: pair.cert, private_key: pair.key }]);
}

/** A killed controller leaves its Unix socket file behind, and nothing can listen on that path until it is removed. */
async function removeStaleSocket(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  const socket = connect(path);
  const outcome = await once(socket, 'connect').catch(errorCodeOf);
  socket.destroy();
  if (outcome === 'ECONNREFUSED') rmSync(path, { force: true });
}

export async function startController(options: ControllerOptions): Promise<RunningController> {
  const { address, settings, secrets, logFolder, warn } = options;
  const scheduler = new LocalScheduler(settings);
  const authenticated = (enqueue: Enqueue) => (call: PermitCall) => {
    const [presented] = call.metadata.get(TOKEN_METADATA_KEY);
    if (matchesSecret(presented?.toString(), controllerCredentialOf(settings(), secrets))) handleCall(call, enqueue);
    else fail(call, status.UNAUTHENTICATED, 'the token is missing or wrong');
  };

  if (address.startsWith('unix:')) await removeStaleSocket(address.slice('unix:'.length));
  const log = new BinaryLogWriter({ folder: logFolder, settings: settings(), warn });
  const logging = createLoggingInterceptor(parseBinaryLogFilter(settings().controllerBinaryLog), (entry) =>
    log.add(entry),
  );
  const server = new Server({ ...GRPC_CHANNEL_OPTIONS, interceptors: [logging] });
  server.addService(CONTROLLER_SERVICE, {
    ScheduleRewrite: authenticated(({ key = '', requests = 1 }, onOverdue) =>
      scheduler.rewrite(key, requests, onOverdue),
    ),
    ScheduleExpensiveOperation: authenticated((_, onOverdue) => scheduler.expensiveOperation(onOverdue)),
  });
  const port = await promisify(server.bindAsync.bind(server))(address, createServerCredentials(settings())).catch(
    (error) => {
      throw new Problem(
        `The controller cannot listen on ${address}: ${errorMessageOf(error)}. Check --host and --port.`,
      );
    },
  );
  const close = (): Promise<void> => {
    server.forceShutdown();
    return log.flush();
  };
  return { address: address.replace(/:0$/, `:${port}`), close };
}
