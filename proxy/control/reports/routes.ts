// The control API's routes for running comparisons and listing their reports.
import { z } from 'zod';
import { Problem } from '../../base/problem.ts';
import type { RouteTable } from '../api.ts';
import { jsonReply } from '../api-replies.ts';
import { networkSchema } from '../routes.ts';
import type { ComparisonRunner } from './comparison-runner.ts';
import type { ReportPages } from './report-pages.ts';
import type { ReportStore } from './report-store.ts';

const cookieSchema = z.object({
  name: z.string(),
  value: z.string(),
  domain: z.string().min(1),
  path: z.string(),
  expires: z.number(),
  httpOnly: z.boolean(),
  secure: z.boolean(),
  sameSite: z.enum(['Strict', 'Lax', 'None']),
});

/**
 * The body of `POST comparison`. Filter and option names are passed to `wax compare --b`, which also accepts a settings
 * file, and such a file may be code. The names cannot contain a dot, so they cannot be taken for a file name.
 */
const requestSchema = z.strictObject({
  url: z.url({ protocol: /^https?$/ }).max(8192),
  cookies: z.array(cookieSchema).max(1000).optional(),
  localStorage: z.array(z.object({ name: z.string(), value: z.string() })).optional(),
  network: networkSchema.optional(),
  filters: z
    .array(z.string().regex(/^[+-]?\w{1,60}$/))
    .max(200)
    .optional(),
  options: z.record(z.string().regex(/^\w{1,60}$/), z.int()).optional(),
  device: z.enum(['desktop', 'phone', 'both']).optional(),
  runs: z.int().min(0).max(100).optional(),
});

export interface ReportRoutesDeps {
  readonly comparisons: ComparisonRunner;
  readonly reportStore: ReportStore;
  readonly pages: ReportPages;
  /** Whether Wax is a reverse proxy. It then shares the site's origin, so the site's scripts could read any report. */
  readonly isReverse: boolean;
}

export function createReportRoutes({ comparisons, reportStore, pages, isReverse }: ReportRoutesDeps): RouteTable {
  const requireOwnAddress = (): void => {
    if (isReverse) throw new Problem('A reverse proxy has no address of its own for reports. Run "wax compare URL".');
  };
  return {
    async 'POST comparison'({ body }) {
      requireOwnAddress();
      return jsonReply(comparisons.start(await body(requestSchema)));
    },
    'GET comparison': () => jsonReply(comparisons.latest),
    async 'DELETE comparison'() {
      await comparisons.cancel();
      return jsonReply(comparisons.latest);
    },
    async 'GET reports'() {
      requireOwnAddress();
      return jsonReply({ link: pages.listLink, reports: await reportStore.list() });
    },
  };
}
