// Remote procedure calls between the primary process and a worker process, over Node's IPC.
import type { Worker } from 'node:cluster';
import type { Socket } from 'node:net';
import { errorMessageOf, Problem } from '../../base/problem.ts';

type Methods<Api> = { [Name in keyof Api]: (input: never, socket: never) => unknown };
export type RpcInput<Api extends Methods<Api>, Name extends keyof Api> = Parameters<Api[Name]>[0];
export type RpcOutput<Api extends Methods<Api>, Name extends keyof Api> = Awaited<ReturnType<Api[Name]>>;

type RpcMessage =
  | { readonly id: number; readonly method: string; readonly input: unknown }
  | { readonly id: number; readonly output?: unknown; readonly failure?: string };

interface PendingCall {
  resolve(output: unknown): void;
  reject(error: Error): void;
}

/** Exposes the methods of `localApi` to the other process, and calls the methods that the other process exposes. */
export class RpcChannel<RemoteApi extends Methods<RemoteApi>> {
  readonly #worker: Worker;
  readonly #pendingCalls = new Map<number, PendingCall>();
  #lastId = 0;

  constructor(worker: Worker, localApi: object) {
    this.#worker = worker;
    worker.on('message', (message: RpcMessage, socket?: Socket) => this.#receive(message, localApi, socket));
    worker.on('disconnect', () => {
      for (const id of this.#pendingCalls.keys()) this.#rejectCall(id);
    });
  }

  /** A `socket` is passed to the other process, and closed in this one. */
  call<Name extends keyof RemoteApi & string>(
    method: Name,
    input: RpcInput<RemoteApi, Name>,
    socket?: Socket,
  ): Promise<RpcOutput<RemoteApi, Name>> {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      this.#pendingCalls.set(id, { resolve, reject });
      this.#worker.send({ id, method, input }, socket, (error) => error && this.#rejectCall(id));
    });
  }

  #rejectCall(id: number): void {
    this.#pendingCalls.get(id)?.reject(new Error('the other process has ended'));
    this.#pendingCalls.delete(id);
  }

  async #receive(message: RpcMessage, localApi: object, socket?: Socket): Promise<void> {
    const { id } = message;
    if ('method' in message) {
      const run = async () =>
        (localApi as Record<string, (input: unknown, socket?: Socket) => unknown>)[message.method]?.(
          message.input,
          socket,
        );
      const response = await run().then(
        (output) => ({ id, output }),
        (error) => ({ id, failure: errorMessageOf(error) }),
      );
      this.#worker.send(response, () => {});
      return;
    }
    if (message.failure === undefined) this.#pendingCalls.get(id)?.resolve(message.output);
    else this.#pendingCalls.get(id)?.reject(new Problem(message.failure));
    this.#pendingCalls.delete(id);
  }
}
