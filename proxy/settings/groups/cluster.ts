// The settings for running several nodes: the Redis connection, the cache mode and the signing key.
import { z } from 'zod';
import { nonEmptyString, oneOrMore, timeoutField, toRefinement } from '../fields.ts';

const DAY_SECONDS = 24 * 60 * 60;

function isRedisAddress(address: string): boolean {
  const url = URL.parse(address.includes('://') ? address : `redis://${address}`);
  if (!url?.hostname || url.search || url.hash || /%(?![\da-f]{2})/i.test(address)) return false;
  return /^rediss?:$/.test(url.protocol) && /^\/?\d*$/.test(url.pathname) && url.port !== '0';
}

const server = z
  .string()
  .superRefine(
    toRefinement(
      (value) => !isRedisAddress(value) && 'must be host:port, or a URL such as rediss://:password@host:6379/0',
    ),
  );

const connectionSettings = {
  redisPassword: nonEmptyString.optional().describe('The Redis password, instead of one in the URL.'),
  redisDatabaseIndex: z
    .int()
    .min(0)
    .optional()
    .describe('The Redis database index, instead of one in the URL. Redis Cluster has only database 0.'),
  redisCaFile: nonEmptyString
    .optional()
    .describe(
      "The CA certificate of a `rediss://` server, in PEM format. By default, Node's root certificates are trusted.",
    ),
  redisKeyPrefix: z
    .string()
    .regex(/^[\w.:-]+$/, 'may contain only letters, digits and _ . : -')
    .default('wax')
    .describe('The prefix of every Redis key. Nodes with the same prefix form one cluster.'),
  redisTimeoutMs: timeoutField(100).describe(
    'How long a request waits for Redis before it treats the lookup as a miss.',
  ),
  redisReconnectionDelayMs: timeoutField(1000).describe('The delay before Wax reconnects to Redis after a failure.'),
  redisTtlSec: z
    .int()
    .min(1)
    .default(7 * DAY_SECONDS)
    .describe('Seconds that Redis keeps an entry.'),
  redisLockMs: timeoutField(5000)
    .refine((value) => value >= 100, 'must be at least 100')
    .describe('How long a lock remains after the node that holds it dies during a fetch or a rewrite.'),
};

export const clusterSettings = {
  redisServer: oneOrMore(server)
    .refine((servers) => servers.length > 0, 'is empty')
    .optional()
    .describe(
      'The Redis server that nodes share: `host:port`, or a `redis://` or `rediss://` URL. For Redis Cluster, one or more of its servers.',
    ),
  ...connectionSettings,
  cacheMode: z
    .enum(['shared', 'replicated'])
    .optional()
    .describe(
      '`shared`: all nodes use one store, which is Redis or else `cachePath`. `replicated`: each node also has a disk cache in front of Redis.',
    ),
  signingKey: z
    .string()
    .min(16, 'must have at least 16 characters')
    .optional()
    .describe(
      "The key with which every node signs Wax's URLs and tokens. By default, the nodes agree on a key through Redis.",
    ),
};

/**
 * Changing one of these needs a restart: a node keeps its Redis connection and its cluster membership while it runs.
 */
export const CLUSTER_SETTING_NAMES = Object.keys(clusterSettings) as (keyof typeof clusterSettings)[];

export const REDIS_CONNECTION_SETTING_NAMES = Object.keys(connectionSettings) as (keyof typeof connectionSettings)[];
