// The control API's routes for cache statistics and purging.
import { z } from 'zod';
import { Problem } from '../base/problem.ts';
import type { Cache } from '../cache/create-cache.ts';
import type { RouteTable } from './api.ts';
import { ApiError, jsonReply } from './api-replies.ts';

const addressSchema = z.string().min(1).max(8192);
const purgeSchema = z.discriminatedUnion('scope', [
  z.strictObject({ scope: z.literal('url'), url: addressSchema }),
  z.strictObject({ scope: z.literal('site'), site: addressSchema }),
  z.strictObject({ scope: z.literal('all') }),
]);

export function createCacheRoutes(cache: Cache): RouteTable {
  return {
    'GET cache': async () => jsonReply(await cache.statistics()),
    async 'POST cache/purge'({ body }) {
      const purge = await body(purgeSchema);
      await cache.purge(purge).catch((error) => {
        throw error instanceof Problem ? new ApiError(400, error.message) : error;
      });
      return jsonReply(purge);
    },
  };
}
