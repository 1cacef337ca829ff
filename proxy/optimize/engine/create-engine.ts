import { Signer, type SigningKeys } from '../../base/secrets.ts';
import type { Cache } from '../../cache/create-cache.ts';
import type { Settings } from '../../settings/schema.ts';
import type { Filter } from '../api/filter.ts';
import { PagePropertyCache } from '../beacon/property-cache.ts';
import { CodecService } from '../codecs/codecs.ts';
import { CodecJobQueue } from '../codecs/job-queue.ts';
import type { Scheduler } from '../scheduling/scheduler.ts';
import { VersionedUrls } from '../urls/versioned-urls.ts';
import type { Engine } from './engine.ts';
import { BuildCache } from './resources/build-cache.ts';
import { Summaries } from './summaries.ts';
import { UrlFacts } from './url-facts.ts';

export interface EngineDeps {
  readonly cache: Cache;
  readonly secrets: SigningKeys;
  readonly filters: readonly Filter[];
  readonly scheduler: Scheduler;
  readonly hasPeers: boolean;
  readonly now: () => number;
}

export function createEngine(
  settings: Settings,
  { cache, secrets, filters, scheduler, hasPeers, now }: EngineDeps,
): Engine {
  const { stores, resourceFetcher, singleFlight, optimizedResourceBytes } = cache;
  const bytesPerCache = Math.ceil(optimizedResourceBytes / 2);
  const versions = new VersionedUrls(new Signer(secrets, 'version'), bytesPerCache, settings);
  const codecs = new CodecService(stores, singleFlight, new CodecJobQueue(settings, scheduler));
  cache.purges.onPurge(() => versions.clearCache());
  return {
    filters,
    singleFlight,
    stores,
    settings,
    hasPeers,
    sources: resourceFetcher,
    properties: new PagePropertyCache({
      storeFor: (page) => stores.forUrl(page).shared,
      signer: new Signer(secrets, 'study'),
      singleFlight,
      now,
    }),
    codecs,
    versions,
    summaries: new Summaries(codecs),
    urlFacts: new UrlFacts(stores.shared, singleFlight),
    builds: new BuildCache(bytesPerCache, () => codecs.transientFailures),
  };
}
