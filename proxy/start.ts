// Starts the proxy by wiring its stages together: listen → plan → cache/origin → optimize → respond.

import { randomBytes } from 'node:crypto';
import { DEFAULT_PORT, type LinkSettings } from '../shared/api/control.ts';
import { formatListenerUrl } from './base/http/addresses.ts';
import { MemoryBudget } from './base/memory-budget.ts';
import { VERSION } from './base/package.ts';
import { loadSecrets } from './base/secrets.ts';
import { openClusterState } from './cluster/shared-state/cluster-state.ts';
import { Logs } from './control/logs/logs.ts';
import { requireAccessControl } from './listen/access-control.ts';
import { type AdminServer, startAdminServer } from './listen/admin-server.ts';
import { loadCertificateAuthority } from './listen/certificates/certificate-authority.ts';
import { Listener } from './listen/listener.ts';
import { CATALOGUE, FILTERS, PageViews } from './optimize/index.ts';
import type { ProcessServices } from './run/config-generation.ts';
import { createControlServices } from './run/control.ts';
import type { ProxyOptions, RequestHandler, RunningProxy } from './run/options.ts';
import type { ProcessRole } from './run/process-role.ts';
import { openScheduler } from './run/scheduling.ts';
import { SiteHandler } from './run/site-handler.ts';
import type { RoleOptions } from './run/standalone-role.ts';
import { createStandaloneRole } from './run/standalone-role.ts';

export type { ProxyOptions, RunningProxy };

export async function launchProxy(options: ProxyOptions & RoleOptions): Promise<RunningProxy> {
  const { home, settings, origin, workerContext, host = '127.0.0.1', filters = FILTERS } = options;
  const { env = process.env, now = Date.now, random = Math.random, warn = console.warn } = options;
  if (origin === undefined) requireAccessControl(host, settings);
  const instance = workerContext?.instance ?? randomBytes(8).toString('hex');
  const authority = loadCertificateAuthority(home, settings, now);
  const logs = new (workerContext?.Logs ?? Logs)({ home, instance, now, print: warn, settings });
  const secrets = loadSecrets(home);
  const schedulerHandle = await openScheduler(() => logs.settings, { secrets, logs, workerContext });
  const memoryBudget = new MemoryBudget(() => logs.settings.maxInFlightBytes / (workerContext?.workers ?? 1));
  const clusterState = await openClusterState(settings, {
    home,
    secrets,
    memoryBudget,
    report: (...args) => logs.report(...args),
  });
  const processServices: ProcessServices = {
    ...options,
    instance,
    secrets,
    clusterState,
    scheduler: schedulerHandle.scheduler,
    memoryBudget,
    currentRole: () => role,
    catalogue: { ...CATALOGUE, filters },
    views: new PageViews(),
    samples: clusterState.samples,
    logs,
    env,
    now,
    random,
    isConnectedToSelf: (socket) => listener.isConnectedToSelf(socket),
  };
  const siteHandler = new SiteHandler(options, processServices);
  const planAndServe: RequestHandler = (request) => siteHandler.serve(request);
  const serve = options.wrapServe?.(planAndServe) ?? planAndServe;

  const setLink = (link: LinkSettings): void => {
    listener.connections.link = link;
  };
  const dashboardLink = (): string => `${adminServer?.address ?? address}/#key=${control.dashboardKey}`;
  const control = createControlServices({
    ...processServices,
    siteHandler,
    authority,
    host,
    setLink,
    dashboardLink,
    link: () => listener.connections.link,
  });
  const isShared = origin !== undefined;
  const listener: Listener = new Listener({
    upstream: origin,
    authority,
    sites: () => siteHandler.liveSettings.settings.sites,
    forwardedHeaders: () => siteHandler.generation.forwardedHeaders,
    accessControl: () => siteHandler.generation.accessControl,
    certificate: () => siteHandler.generation.certificate?.(),
    isWaxPath: control.isWaxPath,
    mayReach: options.mayReach,
    serve,
    passThrough: (request) => siteHandler.passThrough(request),
    control: (request, peer) =>
      isShared && control.shouldForwardToSite(request)
        ? serve(request)
        : role.handleControl(request, { peer, isShared }),
    upgrade: (request, protocol) => siteHandler.upgrade(request, protocol),
    dial: (endpoint) => siteHandler.generation.originServices.dialer.tunnel(endpoint),
  });

  const role: ProcessRole = (options.createRole ?? createStandaloneRole)({
    processServices,
    siteHandler,
    control,
    listener,
  });

  let adminServer: AdminServer | undefined;
  const close = async (): Promise<void> => {
    adminServer?.close();
    await role.close();
    await control.close();
    await siteHandler.close();
    schedulerHandle.close();
    await clusterState.close();
    await logs.close();
  };
  const closeAndRethrow = async (error: unknown): Promise<never> => {
    await close();
    throw error;
  };
  if (isShared && !workerContext) {
    const opened = startAdminServer(settings.dashboardPort, (request, peer) =>
      role.handleControl(request, { peer, isShared: false }),
    );
    adminServer = await opened.catch(closeAndRethrow);
  }
  const port = await role.listen(host, options.port ?? DEFAULT_PORT).catch(closeAndRethrow);
  const address = formatListenerUrl(host, port, siteHandler.generation.certificate ? 'https' : 'http');
  if (!workerContext) await clusterState.register(instance, () => siteHandler.liveSettings.settings);
  siteHandler.liveSettings.watch();
  logs.startPruning();
  logs.report('started', `Wax ${VERSION} is listening on ${address}.`, { isQuiet: true });

  return {
    address,
    port,
    token: processServices.secrets.token,
    dashboard: dashboardLink(),
    reports: origin ? undefined : address + control.reportsLink,
    authority,
    get engine() {
      return siteHandler.generation.services.engine;
    },
    views: processServices.views,
    setLink,
    dropConnections: () => listener.connections.closeSiteConnections(),
    prepareForHttps() {
      if (!origin) authority.contextFor('localhost');
      if (!origin?.startsWith('http:')) siteHandler.generation.originServices.trust.preloadRoots();
    },
    idle: () => siteHandler.idle().then(() => logs.flush()),
    drain: () => role.drain(siteHandler.liveSettings.settings.drainTimeoutMs),
    close,
  };
}
