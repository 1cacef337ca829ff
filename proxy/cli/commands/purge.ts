// `wax purge`: purges the whole cache, or some URLs or sites.
import { setTimeout as sleep } from 'node:timers/promises';
import type { PurgeRequest } from '../../../shared/api/cache.ts';
import { Problem } from '../../base/problem.ts';
import { parseUrlArgument } from '../../base/url-argument.ts';
import { type Cache, createCache } from '../../cache/create-cache.ts';
import { PURGE_POLL_INTERVAL_MS } from '../../cache/stores/purges.ts';
import { loadCommandEnvironment, printJson, withCluster } from '../environment.ts';
import type { HomeFlags } from '../flags/common.ts';

const MAX_TRIES = 3;

function describePurge(purge: PurgeRequest): string {
  if (purge.scope === 'all') return 'the whole cache';
  return purge.scope === 'url' ? purge.url : `everything of ${purge.site}`;
}

async function recordPurges(purges: readonly PurgeRequest[], cache: Cache, advice: string): Promise<void> {
  for (const entry of purges) await cache.purge(entry);
  // Wait until every running proxy must have seen the purge. One of them may have overwritten it meanwhile, so check
  // and retry.
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    await sleep(PURGE_POLL_INTERVAL_MS);
    if (await cache.purges.sync()) return;
  }
  throw new Problem(`The purge could not be recorded. ${advice}`);
}

export async function runPurgeCommand(urls: string[], flags: HomeFlags & { site?: string[] }): Promise<void> {
  const requested = [
    ...urls.map((url): PurgeRequest => ({ scope: 'url', url: parseUrlArgument(url).href })),
    ...(flags.site ?? []).map((site): PurgeRequest => ({ scope: 'site', site: parseUrlArgument(site).host })),
  ];
  const purges: PurgeRequest[] = requested.length > 0 ? requested : [{ scope: 'all' }];
  const { home, settings } = await loadCommandEnvironment(flags);
  const fetch = (): Promise<never> => Promise.reject(new Error('A purge fetches nothing.'));
  await withCluster(home, settings, ({ remote }) => {
    const cache = createCache(settings, { home, fetch, now: Date.now, warn: console.warn, remote });
    const advice = remote ? 'Run it again when Redis works.' : "Check that the cache's folder can be written.";
    return recordPurges(purges, cache, advice).finally(() => cache.close());
  });
  if (flags.json) printJson({ purged: purges });
  else for (const entry of purges) console.log(`Purged ${describePurge(entry)}`);
}
