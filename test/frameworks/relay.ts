import net from 'node:net';
import { listenOnFreePort } from '../support/origin.ts';

/** A TCP relay to `port` that counts the bytes sent to the browser, a service worker's too, and can go offline. */
export async function startRelay(port) {
  const clients = new Set();
  let isOffline = false;
  const relay = {
    bytes: 0,
    setOffline(value) {
      isOffline = value;
      for (const client of clients) client.destroy();
    },
  };
  const server = net.createServer({ noDelay: true }, (client) => {
    if (isOffline) return client.destroy();
    const upstream = net.connect({ host: '127.0.0.1', port, noDelay: true });
    clients.add(client);
    upstream.on('data', (chunk) => {
      relay.bytes += chunk.length;
    });
    upstream.on('error', () => client.destroy()).pipe(client);
    client.on('error', () => upstream.destroy()).pipe(upstream);
    client.on('close', () => {
      clients.delete(client);
      upstream.destroy();
    });
  });
  return Object.assign(relay, { port: await listenOnFreePort(server) });
}
