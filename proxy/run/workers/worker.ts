// A worker process serves sites. It forwards its counts, its log entries and all requests for Wax itself to the
// primary.
import type { Worker } from 'node:cluster';
import type { AddressInfo } from 'node:net';
import { ERROR_CODES, type LogEventName } from '../../../shared/logs.ts';
import { bufferBody } from '../../base/http/body.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { MAX_BODY_BYTES } from '../../control/api.ts';
import { jsonReply } from '../../control/api-replies.ts';
import { type IncidentContext, Logs } from '../../control/logs/logs.ts';
import type { ProcessRole } from '../process-role.ts';
import type { RoleOptions } from '../standalone-role.ts';
import { createStandaloneRole, type ProcessRoleDeps } from '../standalone-role.ts';
import type { PrimaryApi, RuntimeOverrides, ServedRequestMessage, WorkerApi } from './protocol.ts';
import { RpcChannel } from './rpc-channel.ts';

const FLUSH_INTERVAL_MS = 100;

type PrimaryChannel = RpcChannel<PrimaryApi>;

/**
 * Forwards log entries to the primary, except codes 3000 to 3999: the primary logs start-up and settings events itself.
 */
function createRelayingLogs(primary: PrimaryChannel): typeof Logs {
  return class extends Logs {
    override report(incident: LogEventName, text: string, circumstances?: IncidentContext): void {
      if (Math.floor(ERROR_CODES[incident].code / 1000) === 3) return;
      primary.call('report', { incident, text, circumstances }).catch(() => {});
    }
  };
}

async function applyOverrides(
  { link, exclusions: desired }: RuntimeOverrides,
  { listener, siteHandler: { exclusions } }: ProcessRoleDeps,
): Promise<void> {
  const current = exclusions.list().flatMap(({ url, saved }) => (saved ? [] : url));
  listener.connections.link = link;
  for (const url of current) if (!desired.includes(url)) await exclusions.remove(url);
  for (const url of desired) if (!current.includes(url)) await exclusions.add(url, false);
}

/** Sends served requests to the primary in batches. Returns a function that flushes the current batch. */
function relayTraffic({ siteHandler }: ProcessRoleDeps, primary: PrimaryChannel): () => Promise<void> {
  const queue: ServedRequestMessage[] = [];
  const flush = async (): Promise<void> => {
    if (queue.length > 0) await primary.call('served', queue.splice(0)).catch(() => {});
  };
  siteHandler.traffic.forwardToPrimary = ({ entry, requestHeaders, responseHeaders, ...served }) => {
    queue.push({
      ...served,
      passage: entry,
      requestHeaders: requestHeaders.toRaw(),
      responseHeaders: responseHeaders?.toRaw(),
    });
    if (queue.length === 1) setTimeout(flush, FLUSH_INTERVAL_MS);
  };
  return flush;
}

function createWorkerRole(
  primary: PrimaryChannel,
  workerApi: Partial<WorkerApi>,
  address: AddressInfo,
  deps: ProcessRoleDeps,
): ProcessRole {
  const { siteHandler, processServices } = deps;
  const { views } = processServices;
  const standalone = createStandaloneRole(deps);
  const flushTraffic = relayTraffic(deps, primary);
  const accept = deps.listener.serveAccepted(address);
  Object.assign(workerApi, {
    connection: (_, socket) => void (socket && accept(socket)),
    async load() {
      await flushTraffic();
      return { ...standalone.load(), cacheCounts: siteHandler.generation.services.cache.counts };
    },
    async follow({ choices: overrides, hasSettingsFile }) {
      await applyOverrides(overrides, deps);
      await siteHandler.generation.services.cache.purges.sync();
      if (hasSettingsFile) await siteHandler.liveSettings.change(async () => {});
    },
    redeem: (ticket) => siteHandler.generation.services.cache.pendingResponses.redeem(ticket),
    forget: (key) => siteHandler.generation.services.cache.evictFromMemory(key),
    listViews: () => views.list(),
    undelivered: (id) => views.undelivered(id),
    deliveries: (urls) => views.deliveriesOf(urls),
    view: ({ id, deliveries }) => views.get(id, new Map(deliveries)),
  } satisfies WorkerApi);

  return {
    ...standalone,
    async listen() {
      await applyOverrides(await primary.call('choices', undefined), deps);
      await primary.call('ready', undefined);
      return address.port;
    },
    async drain(timeoutMs) {
      await primary.call('leaving', undefined).catch(() => {});
      await standalone.drain(timeoutMs);
    },
    async handleControl({ method, site, target, http2, client, headers, body: stream }, entryPoint) {
      const body = stream && (await bufferBody(stream, MAX_BODY_BYTES));
      if (body && !Buffer.isBuffer(body))
        return jsonReply({ error: `The body is larger than ${MAX_BODY_BYTES} bytes.` }, 413);
      const relayed = { method, site, target, http2, client, headers: headers.toRaw(), body, door: entryPoint };
      const reply = await primary.call('answer', relayed);
      return { ...reply, headers: HeaderList.fromRaw(reply.headers) };
    },
    findView: (id) => primary.call('findView', id),
    async fetchPendingResponse(ticket, pendingResponses) {
      // With Redis, pending responses are already shared.
      if (processServices.clusterState.remote) return;
      const response = (await pendingResponses.redeem(ticket)) ?? (await primary.call('redeem', ticket));
      if (response) await pendingResponses.issue(ticket, Promise.resolve(response));
    },
    close: () => standalone.close().then(flushTraffic),
  };
}

/** Returns the options that make a proxy run as one of the primary's workers. */
export async function connectToPrimary(self: Worker): Promise<RoleOptions> {
  // Filled in once the services exist. The primary makes no calls to a worker until that worker is ready.
  const workerApi: Partial<WorkerApi> = {};
  const primary = new RpcChannel<PrimaryApi>(self, workerApi);
  const config = await primary.call('brief', undefined);
  const announceDrop = (key: string): void => void primary.call('dropped', key).catch(() => {});
  return {
    workerContext: { ...config, Logs: createRelayingLogs(primary), announceDrop },
    createRole: (deps) => createWorkerRole(primary, workerApi, config.address, deps),
  };
}
