import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';

/**
 * A proxy between a browser and Wax that counts the bytes the browser receives. Unlike DevTools, it also sees a service
 * worker's fetches. It only allows tunnels to `origin`.
 */
export async function startMeter(proxyPort, origin) {
  const sockets = new Set();
  const server = http.createServer((_request, response) => response.destroy());
  const meter = {
    bytes: 0,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };

  server.on('connect', ({ url: target }, browser) => {
    if (target !== new URL(origin).host) return browser.destroy();
    const proxy = net.connect(proxyPort, '127.0.0.1');
    for (const socket of [browser, proxy]) sockets.add(socket.on('error', () => {}));
    proxy.write(`CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n\r\n`);
    proxy.on('data', (chunk) => {
      meter.bytes += chunk.length;
    });
    browser.pipe(proxy).pipe(browser);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(meter, { address: `http://127.0.0.1:${server.address().port}` });
}
