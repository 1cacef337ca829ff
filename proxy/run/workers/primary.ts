// The primary process serves no site. It holds the counters and logs of all workers, and serves the control API for
// them.
import type { AddressInfo } from 'node:net';
import { availableParallelism } from 'node:os';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { toStream } from '../../base/http/body.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { type RunningController, startController } from '../../cluster/controller/server.ts';
import { logFolder } from '../../control/logs/log-files.ts';
import type { ProcessRole } from '../process-role.ts';
import type { ProcessRoleDeps } from '../standalone-role.ts';
import type { RelayedRequest, RuntimeOverrides, ServedRequestMessage, WorkerLoad } from './protocol.ts';
import { WorkerPool } from './worker-pool.ts';

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

export function createPrimaryRole(
  workers: number,
  { processServices, siteHandler, control, listener }: ProcessRoleDeps,
): ProcessRole {
  const { instance, secrets, logs } = processServices;
  let address: AddressInfo;
  let controller: RunningController | undefined;
  const addedCounts = new WeakMap<object, Record<string, number>>();
  let loads: WorkerLoad[] = [];

  const overrides = (): RuntimeOverrides => ({
    link: listener.connections.link,
    exclusions: siteHandler.exclusions.list().flatMap(({ url, saved }) => (saved ? [] : url)),
  });
  const recordServed = ({ passage: entry, requestHeaders, responseHeaders, ...served }: ServedRequestMessage): void =>
    siteHandler.traffic.record({
      ...served,
      entry,
      requestHeaders: HeaderList.fromRaw(requestHeaders),
      responseHeaders: responseHeaders && HeaderList.fromRaw(responseHeaders),
    });
  const handleRelayed = async ({ door: entryPoint, headers, body, ...rest }: RelayedRequest) => {
    const request = { ...rest, headers: HeaderList.fromRaw(headers), body: body && Readable.from([body]) };
    const reply = await role.handleControl(request, entryPoint);
    return { status: reply.status, headers: reply.headers.toRaw(), body: await buffer(toStream(reply.body)) };
  };
  const collectWorkerStats = async (): Promise<void> => {
    loads = await workerPool.callAll('load', undefined);
    const { counts } = siteHandler.generation.services.cache;
    // Add to the counters instead of replacing them: this process counts the purges made through the control API.
    const previous = addedCounts.get(counts) ?? {};
    addedCounts.set(counts, previous);
    for (const name of Object.keys(counts) as (keyof typeof counts)[]) {
      const total = sum(loads.map(({ cacheCounts }) => cacheCounts[name] ?? 0));
      counts[name] += total - (previous[name] ?? 0);
      previous[name] = total;
    }
  };

  const workerPool: WorkerPool = new WorkerPool(
    {
      brief: () => ({ instance, workers, address, controllerServer: controller?.address }),
      choices: overrides,
      served: (batch) => batch.forEach(recordServed),
      dropped: (key) => void workerPool.callAll('forget', key),
      report: ({ incident, text, circumstances }) => logs.report(incident, text, circumstances),
      answer: handleRelayed,
      findView: (id) => role.findView(id),
      // No timeout, because this waits for the origin's response.
      redeem: async (ticket) => (await workerPool.callAll('redeem', ticket, Number.POSITIVE_INFINITY)).find(Boolean),
    },
    (message) => logs.report('workerEnded', message),
  );

  const role: ProcessRole = {
    async listen(host, port) {
      address = await workerPool.listen(host, port);
      // The workers share the primary's limits, as the nodes of a cluster share those of a controller.
      const settings = () => {
        const current = siteHandler.liveSettings.settings;
        // They share the processors too. More rewrites at once than that would only take memory.
        const maxRewritesAtOnce = Math.min(current.maxRewritesAtOnce, availableParallelism());
        return { ...current, maxRewritesAtOnce, controllerCertFile: undefined };
      };
      const warn = (text: string): void => logs.report('notWritten', text);
      const log = { logFolder: logFolder(processServices.home, settings()), warn };
      if (!settings().controllerServer)
        controller = await startController({ address: '127.0.0.1:0', settings, secrets, ...log });
      await workerPool.start(workers);
      return address.port;
    },
    async handleControl(request, entryPoint) {
      await collectWorkerStats();
      const reply = await control.handle(request, entryPoint);
      const hasSettingsFile = siteHandler.liveSettings.state.file !== undefined;
      if (request.method !== 'GET' && reply.status < 300)
        await workerPool.callAll('follow', { choices: overrides(), hasSettingsFile });
      return reply;
    },
    // One worker served the page, but any worker may have served its resources.
    async findView(id) {
      const undelivered = (await workerPool.callAll('undelivered', id)).flat();
      const deliveries = (await workerPool.callAll('deliveries', undelivered)).flat();
      return (await workerPool.callAll('view', { id, deliveries })).find((view) => view !== undefined);
    },
    listViews: async () => (await workerPool.callAll('listViews', undefined)).flat().sort((a, b) => b.time - a.time),
    load: () => ({
      activeRequests: sum(loads.map(({ activeRequests }) => activeRequests)),
      pendingWork: sum(loads.map(({ pendingWork }) => pendingWork)),
    }),
    drain: (timeoutMs) => workerPool.stop('SIGTERM', timeoutMs),
    async close() {
      await workerPool.stop('SIGINT');
      await controller?.close();
    },
  };
  return role;
}
