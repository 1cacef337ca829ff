// The settings of the cache: its stores, lifetimes, Wax's own fetches, and instant pages.
import { z } from 'zod';
import type { DetectDeviceFunction } from '../detect-device.ts';
import {
  booleanField,
  matchListField,
  millisecondsField,
  nonEmptyString,
  oneOrMore,
  regexField,
  toRefinement,
} from '../fields.ts';
import { selectorProblem } from './transformations.ts';

const MEGABYTE = 1024 * 1024;
const MINUTE_MS = 60_000;

const count = (value: number) => z.int().min(1).default(value);
/** These durations are compared with a clock, so the 24-day limit of a timer does not apply. */
const MAX_SECONDS = 10 * 365 * 24 * 60 * 60;
const seconds = z.int().min(0).max(MAX_SECONDS);
const lifetimeMs = z
  .int()
  .min(0)
  .max(MAX_SECONDS * 1000);
const fragment = z.string().regex(/^[\w-]+$/, 'may contain only letters, digits, _ and -');
const selector = nonEmptyString.superRefine(toRefinement(selectorProblem));
const blockSelector = selector.refine(
  (value) => !/^\s*(?:html|head|body|:root)\s*$/i.test(value),
  'must be a part of the page',
);

const strippedParams = z.strictObject({
  ...matchListField.element.shape,
  params: oneOrMore(z.union([nonEmptyString, regexField])),
  rules: matchListField.optional(),
});

const detectDevice = z.union([
  z.array(z.strictObject({ selector: selector.optional(), device: nonEmptyString })).min(1),
  z.custom<DetectDeviceFunction>(
    (value) => typeof value === 'function',
    'must be a list, or a function in wax.config.mjs',
  ),
]);

const storeSettings = {
  cachePath: nonEmptyString
    .optional()
    .describe('The folder of the disk cache. By default, `cache` in the home folder.'),
  maxMemoryCacheBytes: z
    .int()
    .min(MEGABYTE)
    .default(128 * MEGABYTE)
    .describe('The maximum size of the memory cache, in bytes.'),
  maxInFlightBytes: z
    .int()
    .min(MEGABYTE)
    .default(256 * MEGABYTE)
    .describe(
      'The memory for the bodies that Wax is reading, optimizing, storing or sending, in bytes, for all workers together. Past it, content streams through unoptimized.',
    ),
  maxDiskCacheBytes: z
    .int()
    .min(MEGABYTE)
    .default(1024 * MEGABYTE)
    .describe('The maximum size of the disk cache, in bytes.'),
  diskCacheCleanupInterval: seconds
    .min(1)
    .default(60)
    .describe('Seconds between clean-ups of the disk cache, while it is being written to.'),
  resourceSetCacheMaxAge: seconds
    .min(1)
    .default(172_800)
    .describe('Seconds that a combined stylesheet or script stays in the cache. After that it is rebuilt.'),
  pageSpriteCacheMaxAge: seconds
    .min(1)
    .default(28_800)
    .describe('Seconds that a sprite stays in the cache. After that it is rebuilt.'),
  maxCacheableContentLength: count(16 * MEGABYTE).describe('The largest response that is cached, in bytes.'),
  maxConcurrentRecordings: count(64).describe(
    'How many responses to clients are written to the cache at once. Further responses are served without being cached.',
  ),
};

const httpCacheSettings = {
  httpCache: booleanField(true).describe(
    "Serve requests in the on arm from the cache. If false, only Wax's own fetches use the cache.",
  ),
  credentialHeaders: z
    .array(z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'must be the name of a header'))
    .default([])
    .describe(
      'More request headers that count as `Authorization` does. Wax knows those of the common sign-in gateways, and any that is named like a credential.',
    ),
  implicitCacheTtlMs: lifetimeMs
    .optional()
    .describe(
      'The cache lifetime of a stylesheet, script, image or font whose response specifies none. By default it is what a browser assumes, a tenth of the time since `Last-Modified`, and at most five minutes.',
    ),
  maxCollapsedWaitMs: millisecondsField
    .default(1000)
    .describe(
      "How long a request waits for another's fetch of the same URL, while the response is not known to be shared.",
    ),
  forceCachingTtlMs: lifetimeMs
    .default(0)
    .describe('Cache every 200 response for at least this long, whatever its caching headers say. 0 disables this.'),
  resourceRecheckInterval: seconds
    .default(60)
    .describe(
      'Seconds after which a cached resource is revalidated in the background, while it is still served. 0 disables this.',
    ),
  serveStaleIfFetchError: booleanField(true).describe(
    'Serve a stale resource when its origin cannot be reached. This never applies to pages.',
  ),
  cacheFragment: fragment
    .optional()
    .describe('Sites with the same value share the cache entries for what Wax fetches from other hosts.'),
  stripQueryParams: z
    .array(strippedParams)
    .default([])
    .describe(
      "Query parameters (`params`) to omit from the cache key, for the URLs that the entry's other fields or its `rules` match.",
    ),
  enableCachePurge: booleanField(false).describe('Accept `PURGE /path` requests, and `PURGE /*` for a whole site.'),
  purgeKey: nonEmptyString
    .optional()
    .describe('If set, a `PURGE` request must send this key as `Authorization: Bearer`.'),
};

const fetchSettings = {
  maxFetchesPerOrigin: count(12).describe("How many of Wax's own fetches may be in progress for one origin."),
  maxFetchesPerSecond: count(40).describe(
    'How many fetches Wax starts per second for one origin, averaged over three seconds.',
  ),
  maxFetchesPerUrlPerSecond: count(3).describe('How many fetches Wax starts per second for one URL and visitor.'),
  failureCacheTtlMs: z
    .strictObject({
      unreachable: millisecondsField.default(10_000),
      serverError: millisecondsField.default(10_000),
      clientError: millisecondsField.default(5 * MINUTE_MS),
      uncacheable: millisecondsField.default(5 * MINUTE_MS),
      dropped: millisecondsField.default(1000),
    })
    .prefault({})
    .describe(
      'How long a failed fetch is cached, by kind of failure: `unreachable`, `serverError`, `clientError`, `uncacheable`, `dropped`.',
    ),
};

const instantPageSettings = {
  instantPages: matchListField
    .default([])
    .describe('Pages for which a cached anonymous copy is sent without waiting for the origin.'),
  dynamicBlocks: z
    .array(blockSelector)
    .default([])
    .describe('CSS selectors for the visitor-specific parts of instant pages.'),
  preloadDynamicBlocks: booleanField(true).describe(
    "Also fetch the visitor's own page from the origin, to fill in the dynamic blocks. If false, only the cached copy is sent.",
  ),
  instantPageHeadStartMs: millisecondsField
    .default(50)
    .describe("How long Wax waits for the origin's page before it sends the cached copy of an instant page."),
  instantPageMaxAgeMs: millisecondsField
    .min(1)
    .default(60 * MINUTE_MS)
    .describe('The maximum age of the cached copy of an instant page.'),
  userAgentDetection: booleanField(false).describe(
    'Cache separate copies of an instant page for phones, tablets and desktops, by user agent.',
  ),
  detectDevice: detectDevice
    .optional()
    .describe(
      'Detects which device an instant page was made for: a list of `{ selector, device }`, where the first selector found in the page wins, or a function.',
    ),
};

export const cachingSettings = { ...storeSettings, ...httpCacheSettings, ...fetchSettings, ...instantPageSettings };

/** The cache settings that a rule can override. */
export const cachingRuleSettings = {
  httpCache: z.literal(false).optional(),
  implicitCacheTtlMs: lifetimeMs.optional(),
  forceCachingTtlMs: lifetimeMs.optional(),
  resourceRecheckInterval: seconds.optional(),
  cacheFragment: fragment.optional(),
};
