import { type ClientDuplexStream, type StatusObject, status } from '@grpc/grpc-js';
import type { Permit } from '../../optimize/index.ts';
import { QueueFull } from '../../optimize/index.ts';
import type { PermitGrantMessage, PermitRequestMessage } from './protocol.ts';

const MAX_UINT32 = 2 ** 32 - 1;

export interface RemotePermitDeps {
  readonly call: ClientDuplexStream<PermitRequestMessage, PermitGrantMessage>;
  readonly firstMessage: PermitRequestMessage;
  onGranted(): void;
  /** Returns a permit from the node's own scheduler. Called if the gRPC call ends without a grant. */
  fallBack(requests: number, reason: string): Permit;
}

/** A permit from the controller. It is held for as long as its gRPC call is open. */
export class RemotePermit implements Permit {
  readonly granted: Promise<void>;
  readonly #call: RemotePermitDeps['call'];
  #requests: number;
  #unsentRequests = 0;
  #isWaiting = true;
  #localPermit?: Permit;

  constructor({ call, firstMessage, onGranted, fallBack }: RemotePermitDeps) {
    this.#call = call;
    this.#requests = firstMessage.requests ?? 1;
    this.granted = new Promise((resolve, reject) => {
      call.on('data', () => {
        this.#isWaiting = false;
        onGranted();
        resolve();
      });
      call.on('status', ({ code, details }: StatusObject) => {
        if (!this.#isWaiting) return;
        this.#isWaiting = false;
        if (code === status.RESOURCE_EXHAUSTED) return reject(new QueueFull());
        this.#localPermit = fallBack(this.#requests, details);
        resolve(this.#localPermit.granted);
      });
    });
    // Every error is also delivered as a `status` event.
    call.on('error', () => {});
    call.on('drain', () => this.#send());
    call.write(firstMessage);
  }

  addRequests(requests: number): void {
    this.#requests += requests;
    this.#unsentRequests += requests;
    this.#localPermit?.addRequests(requests);
    this.#send();
  }

  release(): void {
    this.#isWaiting = false;
    this.#localPermit?.release();
    this.#call.end();
  }

  /** Under backpressure, requests are summed into one message instead of queueing many. */
  #send(): void {
    if (!this.#isWaiting || this.#unsentRequests === 0 || this.#call.writableNeedDrain) return;
    this.#call.write({ requests: Math.min(this.#unsentRequests, MAX_UINT32) });
    this.#unsentRequests = 0;
  }
}
