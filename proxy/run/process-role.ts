import type { ViewRecord, ViewSummary } from '../../shared/api/control.ts';
import type { Reply, Request } from '../base/http/message.ts';
import type { PendingResponses } from '../cache/instant/pending-responses.ts';
import type { EntryPoint } from '../control/api.ts';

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
