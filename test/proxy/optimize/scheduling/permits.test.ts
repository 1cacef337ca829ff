import { expect, test } from 'vitest';
import { PermitQueue, withPermit } from '../../../../proxy/optimize/scheduling/permits.ts';

async function runInQueue(groups, maxWaiting) {
  const queue = new PermitQueue(() => ({ maxConcurrent: 1, maxWaiting }));
  const [ran, rejected] = [[], []];
  const run = (group) =>
    withPermit(queue.request({ group }), async () => ran.push(group)).catch(() => rejected.push(group));
  await Promise.all([...groups].map(run));
  return [ran.join(''), rejected.join('')];
}

test('groups take turns', async () => {
  expect(await runInQueue('aaaaabbc', 100)).toEqual(['aabcabaa', '']);
});

test('a full queue rejects the work of its largest group', async () => {
  expect(await runInQueue('aaaab', 3)).toEqual(['aaba', 'a']);
});
