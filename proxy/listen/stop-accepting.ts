import type { Server } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';

const MAX_TURNS = 200;

/**
 * Closes a listening socket. The kernel resets the connections that it has established and Wax has not yet accepted, so
 * those are accepted first: the socket closes after a turn of the event loop that brought none.
 */
export async function stopAccepting(server: Server): Promise<void> {
  let hasAccepted = true;
  const onConnection = (): void => {
    hasAccepted = true;
  };
  server.on('connection', onConnection);
  await nextTurn();
  for (let turn = 0; hasAccepted && turn < MAX_TURNS; turn++) {
    hasAccepted = false;
    await nextTurn();
  }
  server.off('connection', onConnection).close();
}
