import type { Listener } from '../listen/listener.ts';
import type { ProcessServices } from './config-generation.ts';
import type { ControlServices } from './control.ts';
import type { ProxyOptions } from './options.ts';

import type { ProcessRole } from './process-role.ts';
import type { SiteHandler } from './site-handler.ts';

export interface ProcessRoleDeps {
  readonly processServices: ProcessServices;
  readonly siteHandler: SiteHandler;
  readonly control: ControlServices;
  readonly listener: Listener;
}

export interface RoleOptions extends Pick<ProxyOptions, 'workerContext'> {
  /** If unset, the process runs standalone. */
  readonly createRole?: (deps: ProcessRoleDeps) => ProcessRole;
}

export function createStandaloneRole({
  processServices,
  siteHandler,
  control,
  listener,
}: ProcessRoleDeps): ProcessRole {
  return {
    listen: async (host, port) => (await listener.listen(host, port)).port,
    handleControl: (request, entryPoint) => control.handle(request, entryPoint),
    findView: async (id) => processServices.views.get(id),
    listViews: async () => processServices.views.list(),
    load: () => ({
      activeRequests: siteHandler.traffic.activeRequests,
      pendingWork: siteHandler.generation.services.engine.singleFlight.pending,
    }),
    drain: (timeoutMs) => listener.drain(timeoutMs),
    close: () => listener.close(),
  };
}
