// Generates the table of control API routes from their declarations in shared/api/.
import { readFileSync } from 'node:fs';
import { createCacheRoutes } from '../../proxy/control/cache-routes.ts';
import { createDashboardRoutes } from '../../proxy/control/dashboard/routes.ts';
import { createReportRoutes } from '../../proxy/control/reports/routes.ts';
import { createControlRoutes } from '../../proxy/control/routes.ts';
import { code, table } from './markdown.ts';

const FILES = ['routes', 'cache', 'reports', 'dashboard'].map((name) => `shared/api/${name}.ts`);
/** A one-line doc comment, then a one-line route. A route in any other form is missed, which fails the docs test. */
const DECLARATION = /\/\*\* (?<meaning>.+) \*\/\n +'(?<route>[A-Z]+ \S+)': { request: (?<request>.+); response: /g;

export function declaredRoutes() {
  return FILES.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(DECLARATION)].map(({ groups }) => ({ ...groups, file })),
  );
}

/** The routes that have a handler. `ControlApi` itself answers the two that need no token. */
export function servedRoutes() {
  const tables = [createControlRoutes, createCacheRoutes, createReportRoutes, createDashboardRoutes];
  return ['GET hello', 'POST pair', ...tables.flatMap((create) => Object.keys(create({})))];
}

export function routeTable(routes) {
  const rows = routes.map(({ route, request, meaning, file }) => [
    `[${code(route)}](../../${file})`,
    request === 'undefined' ? '' : code(request.replaceAll('|', '\\|')),
    meaning,
  ]);
  return table(['Route', 'Request body', 'Meaning'], rows);
}
