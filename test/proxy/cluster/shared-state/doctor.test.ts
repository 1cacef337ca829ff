import { expect, test } from 'vitest';
import { checkCluster } from '../../../../proxy/cli/commands/doctor/cluster.ts';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { startRedis, startRedisCluster } from '../../../support/redis.ts';
import { startWax } from '../../../support/wax.ts';
import { clusterSettings } from './nodes.ts';

const BOUNDED = { maxmemory: '64mb', 'maxmemory-policy': 'volatile-lru' };
const redis = await startRedis(BOUNDED);
const SAME = { rewriteDeadlineMs: 50 };

async function runDoctor(settings) {
  const findings = await checkCluster(parseSettings(settings), createTempFolder());
  return findings
    .map(({ check, outcome, detail, advice = '' }) => `${check} ${outcome}: ${detail} ${advice}`)
    .join('\n');
}

test('a Redis Cluster and the Wax nodes are checked, and a dead master is a failure', async () => {
  const members = await startRedisCluster(BOUNDED);
  const settings = clusterSettings(members[0].address, SAME);
  await Promise.all([startWax(settings), startWax(settings)]);
  const report = await runDoctor(settings);
  expect(report).toMatch(/redis ok: A Cluster of 3 masters.*nodes ok: 2 nodes run/s);
  for (const { address } of members) expect(report).toContain(`${address}: Redis`);

  await members[2].kill();
  expect(await runDoctor(settings)).toContain('redis failed');
});

test.each([
  [{ level: 'max' }, /nodes warning: .* differs from these settings in level\./],
  [{ signingKey: 'another key altogether' }, /nodes failed: The signing keys differ/],
])('a node that differs by %j is reported', async (difference, expected) => {
  const settings = clusterSettings(redis.address, SAME);
  await startWax(settings);
  const differingNode = await startWax({ ...settings, ...difference });
  expect(await runDoctor(settings)).toMatch(expected);
  await differingNode.close();
  expect(await runDoctor(settings)).toContain('nodes ok: 1 node runs');
});

test('a Redis without a memory limit, and the absence of nodes, give warnings', async () => {
  const report = await runDoctor(clusterSettings((await startRedis()).address));
  expect(report).toMatch(/redis warning: .*volatile-lru.*nodes warning: No node is running/s);
});

test('nodes that share a cache folder are found through it', async () => {
  const settings = { ...SAME, cacheMode: 'shared', cachePath: createTempFolder(), signingKey: 'k'.repeat(16) };
  await Promise.all([startWax(settings), startWax(settings)]);
  expect(await runDoctor(settings)).toContain('nodes ok: 2 nodes run');
});
