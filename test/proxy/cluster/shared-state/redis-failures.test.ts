import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { RedisConnection } from '../../../../proxy/cache/redis/connection.ts';
import { MAX_INVALIDATION_STREAM_LENGTH } from '../../../../proxy/cache/redis/invalidation-stream.ts';
import { LookupBatcher, MAX_QUEUED_LOOKUPS } from '../../../../proxy/cache/redis/lookup-batcher.ts';
import { RedisCache } from '../../../../proxy/cache/redis/redis-cache.ts';
import { RedisSamples } from '../../../../proxy/cluster/shared-state/redis-samples.ts';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { findIneffectiveSettings } from '../../../../proxy/config/warnings/ineffective-settings.ts';
import { testAuthority } from '../../../support/certificates.ts';
import { createGate, createTempFolder } from '../../../support/cleanup.ts';
import { startRedis, startRedisCluster, startReplica } from '../../../support/redis.ts';
import { startWax } from '../../../support/wax.ts';
import { clusterSettings, fetchBundleUrl, redisUsage, startSite } from './nodes.ts';

const ENTRY = { meta: { some: 'facts' }, body: Buffer.from([0, 255, 13, 10]) };
const PASSWORD = 'p@ss word';
const redisCaFile = join(createTempFolder(), 'ca.pem');
writeFileSync(redisCaFile, testAuthority.cert);
const [open, locked, secured] = await Promise.all([
  startRedis(),
  startRedis({ requirepass: PASSWORD }),
  startRedis({ tls: true }),
]);

async function connectCache(overrides) {
  const settings = parseSettings(overrides);
  const reports = [];
  const connection = new RedisConnection(settings, (_, message) => reports.push(message));
  const remote = new RedisCache(connection, settings);
  onTestFinished(() => remote.close().then(() => connection.close()));
  await connection.open();
  return { connection, remote, reports };
}

describe('connecting', () => {
  test.each([
    ['a password and a database in the URL', `redis://:${encodeURIComponent(PASSWORD)}@${locked.address}/2`, {}],
    ['a password and a database as settings', locked.address, { redisPassword: PASSWORD, redisDatabaseIndex: 3 }],
    ['TLS', `rediss://${secured.address}`, { redisCaFile }],
  ])('works with %s', async (_, server, extraSettings) => {
    const { remote, reports } = await connectCache(clusterSettings(server, extraSettings));
    await remote.immutable.set('key', ENTRY);
    expect([await remote.immutable.get('key'), reports]).toEqual([ENTRY, []]);
  });

  test('uses the configured database, and gives each entry a TTL', async () => {
    const { remote, connection } = await connectCache(clusterSettings(`${open.address}/7`, { redisTtlSec: 500 }));
    await remote.immutable.set('key', ENTRY);
    expect(await open.call('INFO', 'keyspace')).toContain('db7:keys=1,expires=1');
    expect(await connection.run(async (client) => client.ttl(await client.randomkey()))).toBeLessThanOrEqual(500);
  });

  test.each([
    ['no password', locked.address, {}, 'NOAUTH'],
    ['a wrong password', `redis://:mistyped@${locked.address}`, {}, 'WRONGPASS'],
    ['a database that does not exist', open.address, { redisDatabaseIndex: 99 }, 'out of range'],
    ['a certificate that it does not trust', `rediss://${secured.address}`, {}, 'certificate'],
  ])('reports %s once, and treats lookups as misses', async (_, server, extraSettings, reason) => {
    const { remote, reports } = await connectCache(clusterSettings(server, extraSettings));
    await remote.immutable.set('key', ENTRY);
    expect([await remote.immutable.get('key'), reports]).toEqual([undefined, [expect.stringContaining(reason)]]);
    expect(reports[0]).not.toContain('mistyped');
  });

  test.each(['', 'http://a:1', 'a:70000', 'a:1/x', 'redis://:%zz@a:1', []])(
    '%j is rejected as redisServer',
    (value) => {
      expect(() => parseSettings({ redisServer: value })).toThrow(/redisServer/);
    },
  );

  test.each([
    [{ redisTtlSec: 5 }, 'redisTtlSec'],
    [{ cacheMode: 'replicated' }, 'cacheMode'],
    [{ cacheMode: 'shared', cachePath: 'common' }, 'cacheMode'],
    [{ redisServer: open.address, redisCaFile }, 'redisCaFile'],
  ])('%j gets a warning', (settings, name) => {
    expect(findIneffectiveSettings(parseSettings(settings)).map(({ path }) => path)).toEqual([[name]]);
  });
});

test('the batcher keeps one batch in flight, sends the rest together, and misses immediately when its queue is full', async () => {
  const held = createGate();
  const batches = [];
  const batcher = new LookupBatcher((keys) => {
    batches.push(keys.length);
    return held.opened.then(() => keys);
  });
  const keys = Array.from({ length: 1 + MAX_QUEUED_LOOKUPS }, (_, index) => `key ${Math.min(index, 900)}`);
  const results = Promise.all(keys.map((key) => batcher.get(key)));
  expect([await batcher.get('one too many'), batches]).toEqual([undefined, [1]]);
  held.open();
  expect([await results, batches, batcher.counts.dropped]).toEqual([keys, [1, 900], 1]);
});

test('a lock is renewed while its holder is alive, and expires after the holder dies', async () => {
  const settings = clusterSettings(open.address, { redisLockMs: 2000 });
  const [one, two] = [await connectCache(settings), await connectCache(settings)];
  const findNothing = async () => undefined;
  await one.remote.locks.acquire('work', findNothing);
  const [lock] = await open.call('KEYS', one.connection.key('lock:*'));
  const expiry = await open.call('PEXPIRETIME', lock);
  const waiting = two.remote.locks.acquire('work', findNothing);
  await expect.poll(() => open.call('PEXPIRETIME', lock)).toBeGreaterThan(expiry);
  expect(two.remote.usage()).toMatchObject({ locksAwaited: 1, locksTaken: 0 });

  one.connection.close();
  await (await waiting).release();
  expect([two.remote.usage().locksTaken, await open.call('EXISTS', lock)]).toEqual([1, 0]);
});

test('a corrupt entry is a miss, and a full Redis can still be read', async () => {
  const redis = await startRedis();
  const { remote, reports } = await connectCache(clusterSettings(redis.address));
  await remote.immutable.set('damaged', ENTRY);
  await redis.call('SET', (await redis.call('KEYS', '*entry*'))[0], 'x');
  await remote.immutable.set('whole', ENTRY);
  await redis.call('CONFIG', 'SET', 'maxmemory', 1);
  for (const key of ['late', 'later']) await remote.immutable.set(key, ENTRY);
  const read = await Promise.all(['damaged', 'whole', 'late'].map((key) => remote.immutable.get(key)));
  expect([read, reports]).toEqual([[undefined, ENTRY, undefined], [expect.stringContaining('OOM')]]);
});

test('a large body crosses the network once for each node, however often its entry changes', async () => {
  const redis = await startRedis();
  const settings = clusterSettings(redis.address);
  const [one, two] = [await connectCache(settings), await connectCache(settings)];
  const body = Buffer.alloc(1_000_000, 'wax');
  for (const meta of [1, 2, 3]) {
    await one.remote.mutable.set('file', { meta, body });
    const read = await two.remote.mutable.get('file');
    expect([read.meta, read.body.equals(body)]).toEqual([meta, true]);
  }
  const traffic = (await redis.call('INFO', 'stats')).match(/(?<=total_net_(?:in|out)put_bytes:)\d+/g);
  expect(traffic.map((bytes) => Math.floor(bytes / body.length))).toEqual([1, 1]);
});

test('a node that missed more changes than the stream holds is told to clear its local cache', async () => {
  const { remote, connection } = await connectCache(clusterSettings(open.address));
  const lost = createGate();
  const changed = [];
  remote.watch({ onChanged: (key) => changed.push(key), onChangesMissed: lost.open, onPurged() {} });
  const flood = `for n = 1, ${MAX_INVALIDATION_STREAM_LENGTH} do redis.call('XADD', KEYS[1], '*', 'other', n) end`;
  await open.call('EVAL', flood, 1, connection.key('changes'));
  await lost.opened;
  expect(changed).toEqual([]);
});

test('an entry deleted during an outage does not reappear when Redis is back', async () => {
  const redis = await startRedis();
  const { remote, connection } = await connectCache(clusterSettings(redis.address));
  for (const key of ['kept', 'deleted']) await remote.mutable.set(key, ENTRY);
  await redis.call('SAVE');
  await redis.kill();
  await remote.mutable.delete('deleted');
  await redis.restart();
  await expect.poll(() => remote.mutable.get('kept')).toEqual(ENTRY);
  await expect.poll(() => redis.call('KEYS', connection.key('entry:*'))).toHaveLength(1);
});

test('Redis keeps the newest measurements, and gets back those that it lost or missed', async () => {
  const redis = await startRedis();
  const { connection } = await connectCache(clusterSettings(redis.address));
  const samples = new RedisSamples(connection, createTempFolder(), 'home', 3);
  connection.onConnect(() => samples.reconcile());
  const add = (time) => samples.add({ view: `v${time}`, time, vitals: { lcp: 1 } });
  const times = async () => (await samples.all()).map(({ time }) => time);
  for (const time of [1, 2, 3, 4]) await add(time);
  expect(await times()).toEqual([2, 3, 4]);

  await redis.kill();
  await add(5);
  await expect(times()).rejects.toThrow(/The measurements are in Redis/);
  await redis.restart();
  await expect.poll(times).toEqual([3, 4, 5]);
});

test('pages are optimized while Redis is unresponsive, and only the first lookups wait for it', async () => {
  const redis = await startRedis();
  const wax = await startWax(clusterSettings(redis.address, { redisTimeoutMs: 50 }));
  redis.freeze();
  expect(await fetchBundleUrl(wax, await startSite())).toBeDefined();
  const { lookups } = await redisUsage(wax);
  expect(await fetchBundleUrl(wax, await startSite())).toBeDefined();
  expect((await redisUsage(wax)).lookups).toBe(lookups);

  redis.thaw();
  await expect
    .poll(async () => {
      await wax.visit((await startSite()).url);
      return (await redisUsage(wax)).lookups;
    })
    .toBeGreaterThan(lookups);
});

test("nodes that start while Redis is down accept each other's signatures and share their purges once it is up", async () => {
  const redis = await startRedis();
  await redis.kill();
  const settings = clusterSettings(redis.address);
  const nodes = [await startWax(settings), await startWax(settings)];
  const site = await startSite();
  const bundles = await Promise.all(nodes.map((wax) => fetchBundleUrl(wax, site)));
  await nodes[0].api('POST cache/purge', { scope: 'url', url: `${site.url}/app.js` });

  await redis.restart();
  for (const wax of nodes) {
    for (const url of bundles) await expect.poll(async () => (await wax.send(url, { as: 'style' })).status).toBe(200);
    expect(wax.warnings).toEqual([
      expect.stringContaining('goes on without it'),
      expect.stringContaining('in use again'),
    ]);
  }
  expect(await fetchBundleUrl(nodes[0], site)).toBe(await fetchBundleUrl(nodes[1], site));
  await expect.poll(() => fetchBundleUrl(nodes[1], site).then(() => site.requestsFor('/app.js').length)).toBe(3);
});

test('a Redis Cluster with TLS and a password is partly usable while a master is down, and fully after a failover', async () => {
  const config = { tls: true, requirepass: PASSWORD, masterauth: PASSWORD, 'cluster-require-full-coverage': 'no' };
  const members = await startRedisCluster(config);
  const replica = await startReplica(members, config);
  const settings = clusterSettings(`rediss://${members[0].address}`, { redisPassword: PASSWORD, redisCaFile });
  const { remote, reports } = await connectCache(settings);
  const keys = Array.from({ length: 40 }, (_, index) => `key ${index}`);
  const countStored = async () => {
    await Promise.all(keys.map((key) => remote.immutable.set(key, ENTRY)));
    return (await Promise.all(keys.map((key) => remote.immutable.get(key)))).filter(Boolean).length;
  };
  expect(await countStored()).toBe(keys.length);
  for (const member of members) expect(await member.call('DBSIZE')).toBeGreaterThan(0);
  expect((await connectCache({ ...settings, redisDatabaseIndex: 1 })).reports[0]).toContain('only database 0');

  const lost = await members[0].call('DBSIZE');
  await members[0].kill();
  await expect.poll(countStored).toBe(keys.length - lost);
  expect(reports.at(-1)).toContain(`the master at ${members[0].address} does not answer`);
  await replica.call('CLUSTER', 'FAILOVER', 'TAKEOVER');
  await expect.poll(countStored).toBe(keys.length);
  expect(reports.at(-1)).toContain('in use again');
});
