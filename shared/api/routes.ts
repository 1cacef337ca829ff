// Every route of the control API.
import type { FilterCatalogue } from '../filters/catalogue.ts';
import type { CacheRoutes } from './cache.ts';
import type { Exclusion, HelloResponse, LinkSettings, ProxyStatus, ViewRecord, ViewSummary } from './control.ts';
import type { DashboardRoutes } from './dashboard.ts';
import type { ReportRoutes } from './reports.ts';
import type { RumResults } from './results.ts';

/** Each route, with the type of its request and response body. */
export interface ControlRoutes extends ReportRoutes, CacheRoutes, DashboardRoutes {
  'GET hello': { request: undefined; response: HelloResponse };
  'POST pair': { request: undefined; response: { token: string } };
  'GET proxy': { request: undefined; response: ProxyStatus };
  'GET catalogue': { request: undefined; response: FilterCatalogue };
  'PUT link': { request: LinkSettings; response: LinkSettings };
  'GET views': { request: undefined; response: ViewSummary[] };
  'GET views/:id': { request: undefined; response: ViewRecord };
  'GET exclusions': { request: undefined; response: Exclusion[] };
  'POST exclusions': { request: { url: string; save: boolean }; response: Exclusion[] };
  'GET results': { request: undefined; response: RumResults };
  'DELETE exclusions': { request: { url: string }; response: Exclusion[] };
}
