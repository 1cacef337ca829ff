// The primary accepts the connections and hands them to the workers. Node's cluster module can do that too, but it
// loses a connection that is on its way to a worker when the workers stop.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createListenProblem } from '../../listen/proxy-server.ts';
import { stopAccepting } from '../../listen/stop-accepting.ts';

/** Passes a connection to a worker. Resolves once the worker has it. */
export type HandOver = (socket: Socket) => Promise<void>;

export class ConnectionDistributor {
  readonly #server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => this.#accept(socket));
  /** The workers in round-robin order. The key is a worker's function, the value its hand-over in progress, if any. */
  readonly #workers = new Map<HandOver, Promise<void> | undefined>();
  readonly #waiting: Socket[] = [];

  async listen(host: string, port: number): Promise<AddressInfo> {
    await once(this.#server.listen(port, host), 'listening').catch((error) =>
      Promise.reject(createListenProblem(error, host, port)),
    );
    // An accept can fail, such as for lack of file descriptors. The next one may succeed.
    this.#server.on('error', () => {});
    return this.#server.address() as AddressInfo;
  }

  add(worker: HandOver): void {
    this.#workers.set(worker, undefined);
    this.#distribute();
  }

  /** Stops passing connections to the worker. Resolves when its hand-over in progress has ended. */
  async remove(worker: HandOver): Promise<void> {
    const handOver = this.#workers.get(worker);
    this.#workers.delete(worker);
    await handOver;
  }

  /** Closes the port, and resolves when the workers have every connection that was accepted. */
  async drain(): Promise<void> {
    await stopAccepting(this.#server);
    const inProgress = (): Promise<void>[] => [...this.#workers.values()].flatMap((handOver) => handOver ?? []);
    while (inProgress().length > 0) await Promise.race(inProgress());
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#waiting.splice(0)) socket.destroy();
  }

  #accept(socket: Socket): void {
    this.#waiting.push(socket.on('error', () => socket.destroy()));
    this.#distribute();
  }

  /** A worker gets one connection at a time, so that a busy or hung one is passed over. */
  #distribute(): void {
    for (const [worker, inProgress] of [...this.#workers]) {
      const socket = inProgress ? undefined : this.#waiting.shift();
      if (!socket) continue;
      const onEnd = (): void => {
        if (this.#workers.has(worker)) this.#workers.set(worker, undefined);
        this.#distribute();
      };
      const handOver = worker(socket).catch(() => void socket.destroy());
      this.#workers.delete(worker);
      this.#workers.set(worker, handOver.then(onEnd));
    }
  }
}
