// Every route of the control API.
import type { FilterCatalogue } from '../filters/catalogue.ts';
import type { CacheRoutes } from './cache.ts';
import type { Exclusion, HelloResponse, LinkSettings, ProxyStatus, ViewRecord, ViewSummary } from './control.ts';
import type { DashboardRoutes } from './dashboard.ts';
import type { ReportRoutes } from './reports.ts';
import type { RumResults } from './results.ts';

/** Each route, with its body types. docs/reference/control-api.md is generated from these and their comments. */
export interface ControlRoutes extends ReportRoutes, CacheRoutes, DashboardRoutes {
  /** The product name and versions. Needs no token. */
  'GET hello': { request: undefined; response: HelloResponse };
  /** Gives the token to Wax's extension on the same machine, if `autoPair` is on. Needs no token. */
  'POST pair': { request: undefined; response: { token: string } };
  /** The proxy's current state. */
  'GET proxy': { request: undefined; response: ProxyStatus };
  /** The available filters. */
  'GET catalogue': { request: undefined; response: FilterCatalogue };
  /** Throttles the browser's connection, and limits the intercepted hosts, until the proxy stops. */
  'PUT link': { request: LinkSettings; response: LinkSettings };
  /** The last 200 page views. */
  'GET views': { request: undefined; response: ViewSummary[] };
  /** The record of one page view. The id is in the page's `X-Wax-View` header. */
  'GET views/:id': { request: undefined; response: ViewRecord };
  /** The URLs that are excluded from optimization. */
  'GET exclusions': { request: undefined; response: Exclusion[] };
  /** Excludes a URL until the proxy stops or, with `save`, as a rule in the settings file. */
  'POST exclusions': { request: { url: string; save: boolean }; response: Exclusion[] };
  /** Removes an exclusion. */
  'DELETE exclusions': { request: { url: string }; response: Exclusion[] };
  /** The results of split tests and experiments. */
  'GET results': { request: undefined; response: RumResults };
  /** The same results as CSV. */
  'GET results.csv': { request: undefined; response: string };
  /** Every measured page view. */
  'GET samples': { request: undefined; response: unknown[] };
  /** The same page views as CSV. */
  'GET samples.csv': { request: undefined; response: string };
}
