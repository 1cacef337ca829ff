// Maps PageSpeed's directives for running several servers: Redis and the central controller.
import { type MappingTable, mapTo, type ValueConverter } from '../mapping.ts';
import { mapNumber } from '../ranges.ts';
import { parseNumberText } from '../values.ts';

const MAX_COUNT = 10_000;

/** In PageSpeed, a number below 1 means no limit. */
const clampedCount: ValueConverter = (text, { notice }) => {
  const value = parseNumberText(text);
  if (value >= 1 && value <= MAX_COUNT) return value;
  notice(`Wax's maximum is ${MAX_COUNT}, which is used instead.`);
  return MAX_COUNT;
};

const controllerAddress: ValueConverter = (text, { notice }) => {
  notice('Wax does not start the controller by itself. Run "wax controller".');
  return text.startsWith('unix:') ? text : `127.0.0.1:${parseNumberText(text)}`;
};

export const CLUSTER_DIRECTIVES: MappingTable = {
  RedisServer: mapTo('redisServer'),
  RedisTimeoutUs: mapNumber('redisTimeoutMs', { scale: 1 / 1000 }),
  RedisReconnectionDelayMs: mapNumber('redisReconnectionDelayMs'),
  RedisDatabaseIndex: mapNumber('redisDatabaseIndex', { whyNotNegative: 'without an index, Redis uses database 0' }),
  RedisTTLSec: mapNumber('redisTtlSec', { whyNotNegative: 'every entry has a lifetime, so that Redis can evict it' }),
  ExperimentalCentralControllerPort: mapTo('controllerServer', controllerAddress),
  ExperimentalPopularityContestMaxInFlight: mapTo('maxRewritesAtOnce', clampedCount),
  ExperimentalPopularityContestMaxQueueSize: mapTo('maxWaitingRewrites', clampedCount),
  ImageMaxRewritesAtOnce: mapTo('maxExpensiveOperationsAtOnce', clampedCount),
  ImgMaxRewritesAtOnce: mapTo('maxExpensiveOperationsAtOnce', clampedCount),
};
