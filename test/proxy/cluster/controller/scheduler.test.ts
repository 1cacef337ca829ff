import { expect, test } from 'vitest';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { CodecJobQueue } from '../../../../proxy/optimize/codecs/job-queue.ts';
import { withPermit } from '../../../../proxy/optimize/scheduling/permits.ts';
import { LocalScheduler } from '../../../../proxy/optimize/scheduling/scheduler.ts';
import { findLogLimits, parseBinaryLogFilter } from '../../../../proxy/settings/binary-log-filter.ts';
import { createGate } from '../../../support/cleanup.ts';

function createScheduler(overrides) {
  const settings = parseSettings(overrides);
  return new LocalScheduler(() => settings);
}

test('the most requested rewrite goes first, requests for one key add up, and ties keep their order', async () => {
  const scheduler = createScheduler({ maxRewritesAtOnce: 1 });
  const first = scheduler.rewrite('first', 1);
  const wishes = [
    ['a', 1],
    ['b', 1],
    ['raised', 1],
    ['twice', 2],
    ['three', 3],
    ['twice', 2],
  ];
  const permits = wishes.map(([key, requests]) => scheduler.rewrite(key, requests));
  permits[2].addRequests(8);
  const order = [];
  const all = permits.map((permit, index) => withPermit(permit, async () => order.push(wishes[index][0])));
  first.release();
  await Promise.all(all);
  expect(order).toEqual(['raised', 'twice', 'three', 'twice', 'a', 'b']);
});

test('a key has one holder at a time, and other keys overtake those waiting for it', async () => {
  const scheduler = createScheduler({});
  const order = [];
  const permits = ['a', 'a', 'b'].map((key) => scheduler.rewrite(key, 1));
  for (const [index, { granted }] of permits.entries()) granted.then(() => order.push(index));
  await permits[2].granted;
  expect(order).toEqual([0, 2]);
  permits[0].release();
  await permits[1].granted;
  expect(order).toEqual([0, 2, 1]);
});

test('a job that is requested again moves ahead in its queue, and a full queue rejects a job', async () => {
  const turns = new CodecJobQueue(parseSettings({ maxWaitingRewrites: 2 }));
  const { open, opened } = createGate();
  const order = [];
  const take = (key) =>
    turns.run(
      { key, lane: 'text' },
      async () => {},
      () => opened.then(() => order.push(key)),
    );
  const jobs = ['running', 'rare', 'popular'].map(take);
  await expect(take('late')).rejects.toThrow('too many rewrites are waiting');
  turns.raisePriority('popular');
  open();
  await Promise.all(jobs);
  expect(order).toEqual(['running', 'popular', 'rare']);
});

const ALL = Number.POSITIVE_INFINITY;
test.each([
  ['', undefined],
  ['*', [ALL, ALL]],
  ['*{h}', [ALL, 0]],
  ['*{m:256}', [0, 256]],
  ['*{h:10;m}', [10, ALL]],
  ['Other/*', undefined],
  ['Foo/*,-Foo/Bar', undefined],
  ['Foo/*,-Foo/Baz', [ALL, ALL]],
  ['Foo/Bar{m:1},Foo/*,*{h}', [0, 1]],
  ['Foo/*{h},Foo/*{m}', [0, ALL]],
])('the filter "%s" gives /Foo/Bar the limits %j', (text, expected) => {
  const limits = findLogLimits(parseBinaryLogFilter(text), '/Foo/Bar');
  expect(limits && [limits.headerBytes, limits.messageBytes]).toEqual(expected);
});

test.each(['-*', '-Foo/*', '*{x}', '*{m;h}', 'Foo', '*,', '-Foo/Bar{h}'])('the filter "%s" is rejected', (text) => {
  expect(() => parseSettings({ controllerBinaryLog: text })).toThrow('is not a pattern');
});
