import type { Fetch } from '../base/http/message.ts';
import type { Cache } from '../cache/create-cache.ts';
import type { RumBeacons } from '../measure/rum-beacons.ts';
import type { Engine, PageViews } from '../optimize/index.ts';
import type { RateLimiter } from './page/rate-limiter.ts';
import type { Traces } from './page/traces.ts';

/** The components that serving a request needs. */
export interface Services {
  readonly fetch: Fetch;
  readonly cache: Cache;
  readonly engine: Engine;
  readonly views: PageViews;
  readonly beacons: RumBeacons;
  readonly traces: Traces;
  /** Enforces `maxOptimizationsPerSecond`. */
  readonly pace: RateLimiter;
  readonly now: () => number;
  readonly warn: (message: string) => void;
  /** Called with the cause when the request is answered with an error page. */
  readonly failed: (error: unknown) => void;
  /** Called with the value of `Cache-Status` when that header is not sent. */
  readonly cached: (status: string) => void;
}
