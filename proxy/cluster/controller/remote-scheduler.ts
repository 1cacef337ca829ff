import { Client, connectivityState, credentials, Metadata } from '@grpc/grpc-js';
import type { LogEventName } from '../../../shared/logs.ts';
import { readConfiguredFile } from '../../base/problem.ts';
import { digest } from '../../cache/stores/store.ts';
import type { Permit, Scheduler } from '../../optimize/index.ts';
import {
  CONTROLLER_SERVICE,
  type ControllerMethod,
  GRPC_CHANNEL_OPTIONS,
  type PermitRequestMessage,
  TOKEN_METADATA_KEY,
} from './protocol.ts';
import { RemotePermit } from './remote-permit.ts';

const FIRST_CONNECTION_TIMEOUT_MS = 2000;
const CLIENT_OPTIONS = {
  ...GRPC_CHANNEL_OPTIONS,
  'grpc.initial_reconnect_backoff_ms': 250,
  'grpc.max_reconnect_backoff_ms': 3000,
  'grpc.use_local_subchannel_pool': 1,
  // HTTPS_PROXY is meant for origins, and may even point at Wax itself.
  'grpc.enable_http_proxy': 0,
};

export interface RemoteSchedulerDeps {
  readonly address: string;
  readonly caFile?: string;
  credential(): string;
  readonly fallback: Scheduler;
  report(incident: LogEventName, message: string): void;
}

/** Requests permits from the controller while it is reachable, and from the node's own scheduler otherwise. */
export class RemoteScheduler implements Scheduler {
  readonly #deps: RemoteSchedulerDeps;
  readonly #client: Client;
  #failure?: 'unreachable' | 'refused';
  #isClosed = false;

  constructor(deps: RemoteSchedulerDeps) {
    const { address, caFile } = deps;
    const channelCredentials = caFile
      ? credentials.createSsl(readConfiguredFile('controllerCaFile', caFile))
      : credentials.createInsecure();
    this.#deps = deps;
    this.#client = new Client(address, channelCredentials, CLIENT_OPTIONS);
  }

  /** Resolves when the first connection attempt has succeeded or failed. After that, it reconnects automatically. */
  connect(): Promise<void> {
    return new Promise((resolve) => {
      // This timer also keeps the process alive: gRPC's sockets do not, and nothing else may be open yet.
      const timer = setTimeout(resolve, FIRST_CONNECTION_TIMEOUT_MS);
      this.#watchConnection(() => resolve(clearTimeout(timer)));
    });
  }

  rewrite(key: string, requests: number): Permit {
    const scheduleLocally = (count: number): Permit => this.#deps.fallback.rewrite(key, count);
    return this.#requestPermit(CONTROLLER_SERVICE.ScheduleRewrite, { key: digest(key), requests }, scheduleLocally);
  }

  expensiveOperation(): Permit {
    return this.#requestPermit(CONTROLLER_SERVICE.ScheduleExpensiveOperation, {}, () =>
      this.#deps.fallback.expensiveOperation(),
    );
  }

  close(): void {
    this.#isClosed = true;
    this.#client.close();
  }

  get #isConnected(): boolean {
    return this.#client.getChannel().getConnectivityState(false) === connectivityState.READY;
  }

  #requestPermit(
    method: ControllerMethod,
    firstMessage: PermitRequestMessage,
    scheduleLocally: (requests: number) => Permit,
  ): Permit {
    if (!this.#isConnected) return scheduleLocally(firstMessage.requests ?? 1);
    const metadata = new Metadata();
    metadata.set(TOKEN_METADATA_KEY, this.#deps.credential());
    const { path, requestSerialize, responseDeserialize } = method;
    return new RemotePermit({
      call: this.#client.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, metadata),
      firstMessage,
      onGranted: () => this.#reportRecovery(),
      fallBack: (requests, reason) => {
        if (this.#isConnected) this.#reportFailure('refused', `is not granting permits (${reason})`);
        return scheduleLocally(requests);
      },
    });
  }

  #watchConnection(onSettled: () => void): void {
    if (this.#isClosed) return;
    const channel = this.#client.getChannel();
    const state = channel.getConnectivityState(true);
    if (state === connectivityState.TRANSIENT_FAILURE) this.#reportFailure('unreachable', 'cannot be reached');
    if (state === connectivityState.READY && this.#failure === 'unreachable') this.#reportRecovery();
    if (state === connectivityState.READY || this.#failure) onSettled();
    channel.watchConnectivityState(state, Number.POSITIVE_INFINITY, () => this.#watchConnection(onSettled));
  }

  #reportFailure(failure: 'unreachable' | 'refused', description: string): void {
    if (this.#failure === failure || this.#isClosed) return;
    this.#failure = failure;
    const { address, report } = this.#deps;
    report(
      'controllerLost',
      `The controller at ${address} ${description}. This node schedules its own work meanwhile.`,
    );
  }

  #reportRecovery(): void {
    if (this.#failure) this.#deps.report('controllerBack', `The controller at ${this.#deps.address} is back.`);
    this.#failure = undefined;
  }
}
