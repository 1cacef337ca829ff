import { expect, test } from 'vitest';
import { OriginQueue } from '../../../../proxy/cache/fetch/origin-queue.ts';

const nextTurn = () => new Promise(setImmediate);

/** Queues `count` fetches. Each ends at once, unless `isSlow`. */
function enqueue(queue, group, count, { isSlow = false, wasUsed = true } = {}) {
  const tally = { started: 0, dropped: 0 };
  for (let index = 0; index < count; index++) {
    const start = (slot) => {
      tally.started++;
      if (!isSlow) queue.release(slot, wasUsed);
    };
    queue.acquire(group).then(start, () => tally.dropped++);
  }
  return tally;
}

test.each([
  ['the rate', {}, 90],
  ['the connections', { isSlow: true }, 9],
])('pages with many files leave some of %s to a small page', async (_, options, used) => {
  const queue = new OriginQueue({ maxFetchesPerOrigin: 12, maxFetchesPerSecond: 40 });
  const large = enqueue(queue, 'large', 95, options);
  await nextTurn();
  const small = enqueue(queue, 'small', 2, options);
  await nextTurn();
  expect([large.started, small.started]).toEqual([used, 2]);
});

test('a full queue drops fetches of the longest group, and the group that has fetched least goes first', async () => {
  const queue = new OriginQueue({ maxFetchesPerOrigin: 1, maxFetchesPerSecond: 1000 });
  const first = await queue.acquire('large');
  const large = enqueue(queue, 'large', 2000, { isSlow: true });
  const small = enqueue(queue, 'small', 1, { isSlow: true });
  queue.release(first, true);
  await nextTurn();
  expect([large, small]).toEqual([
    { started: 0, dropped: 1 },
    { started: 1, dropped: 0 },
  ]);
});

test('a fetch that the cache answered does not count towards the rate', async () => {
  const queue = new OriginQueue({ maxFetchesPerOrigin: 12, maxFetchesPerSecond: 1 });
  const page = enqueue(queue, 'page', 50, { wasUsed: false });
  await nextTurn();
  expect(page.started).toBe(50);
});
