import type { ViewRecord, ViewSummary } from '../../shared/api/control.ts';
import type { Reply, Request } from '../base/http/message.ts';
import type { PendingResponses } from '../cache/instant/pending-responses.ts';
import type { EntryPoint } from '../control/api.ts';
import type { Listener } from '../listen/listener.ts';
import type { ProcessServices } from './config-generation.ts';
import type { ControlServices } from './control.ts';
import type { SiteHandler } from './site-handler.ts';

export interface ProcessRoleDeps {
  readonly processServices: ProcessServices;
  readonly siteHandler: SiteHandler;
  readonly control: ControlServices;
  readonly listener: Listener;
}

/** The behaviour that differs between a standalone process, a primary process and a worker process. */
export interface ProcessRole {
  /** Resolves to the port. */
  listen(host: string, port: number): Promise<number>;
  handleControl(request: Request, entryPoint: EntryPoint): Promise<Reply>;
  findView(id: string): Promise<ViewRecord | undefined>;
  listViews(): Promise<ViewSummary[]>;
  /** Moves an instant page's pending response to this process, if another process issued the ticket. */
  fetchPendingResponse?(ticket: string, pendingResponses: PendingResponses): Promise<void>;
  load(): { activeRequests: number; pendingWork: number };
  drain(timeoutMs: number): Promise<void>;
  close(): Promise<void>;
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
