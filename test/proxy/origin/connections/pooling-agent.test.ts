import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { PoolingAgent } from '../../../../proxy/origin/connections/pooling-agent.ts';

async function startAgent(keepAlive = 'timeout=600') {
  const accepted = [];
  const dialed = [];
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) =>
    response.setHeader('Keep-Alive', keepAlive).end(request.url),
  );
  server.on('connection', (socket) => accepted.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const agent = new PoolingAgent();
  onTestFinished(() => {
    agent.destroy();
    server.close().closeAllConnections();
  });

  const dial = async () => {
    const socket = connect(server.address().port, '127.0.0.1');
    dialed.push(socket);
    await once(socket, 'connect');
    return socket;
  };
  const fetchText = async (pool, path = '/') => {
    const [response] = await once(get({ agent, pool, dial, path }), 'response');
    return text(response).finally(nextTurn);
  };
  return { fetchText, accepted, dialed };
}

test('a connection is reused, but only by its own pool', async () => {
  const { fetchText, dialed } = await startAgent();
  for (const pool of ['one', 'one', 'other', 'one', 'other']) await fetchText(pool);
  expect(dialed).toHaveLength(2);
});

test('a connection that the origin is about to close is not reused', async () => {
  const { fetchText, dialed } = await startAgent('timeout=1');
  await fetchText('one');
  await fetchText('one');
  expect(dialed.map((socket) => socket.destroyed)).toEqual([true, true]);
});

test('bytes that an origin sends between two requests are not parsed as the next response', async () => {
  const { fetchText, accepted, dialed } = await startAgent();
  await fetchText('one');
  const before = dialed[0].bytesRead;
  accepted[0].write('HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nstray');
  await expect.poll(() => dialed[0].bytesRead, { timeout: 30_000 }).toBeGreaterThan(before);
  expect(await fetchText('one', '/second')).toBe('/second');
});

test('at most the 256 most recent idle connections are kept across all hosts', async () => {
  const { fetchText, dialed } = await startAgent();
  for (let host = 0; host < 258; host++) await fetchText(`host ${host}`);
  expect(dialed.map((socket) => socket.destroyed)).toEqual([true, true, ...Array(256).fill(false)]);
});
