import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { NetworkLog } from '../../../../proxy/compare/harness/visit/network-log.ts';

const response = { status: 200, headers: {}, mimeType: 'image/jpeg', encodedDataLength: 90 };
const EVENTS = {
  requestWillBeSent: { request: { url: 'https://shop.test/a.jpg', method: 'GET', headers: {} }, wallTime: 1 },
  responseReceivedExtraInfo: { statusCode: 304 },
  responseReceived: { response },
};

test.each([
  ['requestWillBeSent', 'responseReceivedExtraInfo', 'responseReceived'],
  ['requestWillBeSent', 'responseReceived', 'responseReceivedExtraInfo'],
  ['responseReceivedExtraInfo', 'requestWillBeSent', 'responseReceived'],
])('a revalidated resource is a 304 when Chrome reports %s, %s, %s', async (...names) => {
  const session = Object.assign(new EventEmitter(), { send() {} });
  const log = new NetworkLog();
  await log.watch(session, new EventEmitter());
  for (const name of names) session.emit(`Network.${name}`, { requestId: '1', timestamp: 0, ...EVENTS[name] });

  expect(await log.entries(0)).toMatchObject([{ status: 304, fromCache: false }]);
});
