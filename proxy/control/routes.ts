// The control API's main routes: status, filter catalogue, network emulation, views, exclusions and test results.

import { z } from 'zod';
import type { LinkSettings, ProxyStatus, RunningTest, ViewRecord, ViewSummary } from '../../shared/api/control.ts';
import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import { NETWORK_LIMITS } from '../../shared/network.ts';
import { createReply } from '../base/http/message.ts';
import type { ExclusionStore } from '../config/exclusions.ts';
import { resultsCsv, samplesCsv } from '../measure/csv.ts';
import { computeResults } from '../measure/results.ts';
import type { SampleStore } from '../measure/samples.ts';
import type { Filter } from '../optimize/index.ts';
import type { RouteTable } from './api.ts';
import { ApiError, jsonReply } from './api-replies.ts';
import { describeCatalogue } from './catalogue.ts';

const kbpsSchema = z.number().min(NETWORK_LIMITS.minKbps).max(NETWORK_LIMITS.maxKbps);
export const networkSchema = z
  .object({ downKbps: kbpsSchema, upKbps: kbpsSchema, latencyMs: z.number().min(0).max(NETWORK_LIMITS.maxLatencyMs) })
  .nullable();
const linkSchema = z.object({
  network: networkSchema,
  onlySites: z.array(z.string().min(1).max(300)).max(1000).nullable().default(null),
});
const resourceUrlSchema = z
  .url({ protocol: /^https?$/ })
  .max(4096)
  .transform((url) => new URL(url).href.replace(/#.*/, ''));

export interface ControlRoutesDeps {
  readonly catalogue: FilterCatalogue & { readonly filters: readonly Filter[] };
  readonly exclusions: ExclusionStore;
  readonly samples: SampleStore;
  readonly test: RunningTest | undefined;
  status(): ProxyStatus;
  findView(id: string): Promise<ViewRecord | undefined>;
  listViews(): Promise<ViewSummary[]>;
  setLink(link: LinkSettings): void;
}

export function createControlRoutes({
  catalogue,
  findView,
  listViews,
  exclusions,
  samples,
  test,
  status,
  setLink,
}: ControlRoutesDeps): RouteTable {
  return {
    'GET proxy': () => jsonReply(status()),
    'GET catalogue': () => jsonReply(describeCatalogue(catalogue)),
    async 'PUT link'({ body }) {
      const link = await body(linkSchema);
      setLink(link);
      return jsonReply(link);
    },

    'GET views': async () => jsonReply(await listViews()),
    async 'GET views/:id'({ id }) {
      const view = await findView(id);
      if (!view) throw new ApiError(404, 'Wax has no record of this page view any more. Reload the page.');
      return jsonReply(view);
    },

    'GET exclusions': () => jsonReply(exclusions.list()),
    async 'POST exclusions'({ body }) {
      const { url, save } = await body(z.object({ url: resourceUrlSchema, save: z.boolean().default(false) }));
      await exclusions.add(url, save);
      return jsonReply(exclusions.list());
    },
    async 'DELETE exclusions'({ body }) {
      await exclusions.remove((await body(z.object({ url: resourceUrlSchema }))).url);
      return jsonReply(exclusions.list());
    },

    'GET results': async () => jsonReply(computeResults(await samples.all(), test)),
    'GET results.csv': async () => createReply(200, 'text/csv', resultsCsv(computeResults(await samples.all(), test))),
    'GET samples': async () => jsonReply(await samples.all()),
    'GET samples.csv': async () => createReply(200, 'text/csv', samplesCsv(await samples.all())),
  };
}
