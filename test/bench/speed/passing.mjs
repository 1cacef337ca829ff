// The CPU time of passing a 20 kB response through over HTTPS, with 32 connections.
import { browserHeadersFor, connectMany } from './client.mjs';
import { createFileHandler, PASS_THROUGH_FILE } from './content.mjs';
import { startMitmdump, startMockttp } from './peers.mjs';
import { measureServers } from './rounds.mjs';

const CONNECTIONS = 32;

export default async function* passing(sandbox) {
  const origin = await sandbox.origin(createFileHandler());
  const createSubject = (proxy, headers) => {
    const sent = { ...browserHeadersFor('empty'), ...headers };
    const step = async (connection) => {
      const { body } = await connection.get(PASS_THROUGH_FILE.path, sent);
      if (!body.equals(PASS_THROUGH_FILE.body)) throw new Error('The body has changed on its way.');
    };
    return { pid: proxy.pid, open: () => connectMany(CONNECTIONS, proxy, origin), step };
  };
  const wax = await sandbox.wax();
  const [mitmdump, mockttp, off, on] = await measureServers([
    createSubject(await startMitmdump(sandbox)),
    createSubject(await startMockttp(sandbox)),
    createSubject(wax, { 'x-wax': 'off' }),
    createSubject(wax),
  ]);

  const micros = (ms) => `${Math.round(ms * 1000)} µs`;
  for (const [arm, ms] of Object.entries({ off, on })) {
    const line = { work: `Passing 20 kB on, ${arm} arm: CPU`, wax: micros(ms) };
    yield { ...line, other: `mitmdump, ${micros(mitmdump)}`, ratio: ms / mitmdump, atMost: 1 / 5 };
    yield { ...line, other: `mockttp, ${micros(mockttp)}`, ratio: ms / mockttp, atMost: 1 / 3 };
  }
}
