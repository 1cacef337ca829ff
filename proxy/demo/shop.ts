// The demo shop's HTTPS server: an unoptimized site to try Wax on.
import { once } from 'node:events';
import { createSecureServer } from 'node:http2';
import type { AddressInfo, Socket } from 'node:net';
import { PhotoStore } from './photos/photo-store.ts';
import type { ShopResponse } from './response.ts';
import { handleShopRequest } from './routes.ts';

export interface DemoShopOptions {
  tls: { key: string; cert: string };
  /** 0 picks a free port. */
  port: number;
  /** The folder in which the generated images are cached between runs. */
  photoFolder: string;
}

export interface DemoShop {
  url: string;
  close(): Promise<void>;
}

function serverError(error: unknown): ShopResponse {
  return {
    status: 500,
    headers: { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' },
    body: `The demo shop could not answer: ${error instanceof Error ? error.message : error}\n`,
  };
}

export async function startDemoShop({ tls, port, photoFolder }: DemoShopOptions): Promise<DemoShop> {
  const photos = new PhotoStore(photoFolder);
  // Node refuses new streams once a session holds 10 MB, which a few pages of photos can reach.
  const server = createSecureServer({ ...tls, allowHTTP1: true, maxSessionMemory: 256 }, async (request, response) => {
    const { status, headers, body = '' } = await handleShopRequest(request, photos).catch(serverError);
    response.writeHead(status, status === 304 ? headers : { ...headers, 'content-length': Buffer.byteLength(body) });
    response.end(body);
  });

  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });

  await once(server.listen(port, '127.0.0.1'), 'listening');
  // An image that fails here is retried when a visitor requests it, and that response reports the error.
  photos.renderAll().catch(() => {});

  return {
    url: `https://localhost:${(server.address() as AddressInfo).port}/`,
    async close() {
      const stopped = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await Promise.all([stopped, photos.close()]);
    },
  };
}
