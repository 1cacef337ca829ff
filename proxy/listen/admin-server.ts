// Serves the dashboard of a reverse proxy on a separate loopback port. On the proxy's own address it would be
// same-origin with the site, whose scripts could read it.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { formatListenerUrl } from '../base/http/addresses.ts';
import type { Reply, Request } from '../base/http/message.ts';
import { errorMessageOf, Problem } from '../base/problem.ts';
import { handleExchange, readRequest } from './messages/exchange.ts';
import { ForwardedHeaders } from './messages/forwarded-headers.ts';

const HOST = '127.0.0.1';

export interface AdminServer {
  readonly address: string;
  close(): void;
}

export async function startAdminServer(
  port: number,
  handle: (request: Request, peer: string) => Promise<Reply>,
): Promise<AdminServer> {
  const forwardedHeaders = new ForwardedHeaders({
    respectXForwardedProto: false,
    forwardClientAddress: false,
    credentialHeaders: [],
  });
  const server = createServer((incoming, outgoing) => {
    const read = (): Request => readRequest(incoming, { scheme: 'http', peer: HOST }, forwardedHeaders);
    void handleExchange(incoming, outgoing, read, (request) => handle(request, HOST));
  });
  await once(server.listen(port, HOST), 'listening').catch((error) => {
    throw new Problem(`The dashboard cannot listen on port ${port}: ${errorMessageOf(error)}. Check dashboardPort.`);
  });
  return {
    address: formatListenerUrl(HOST, (server.address() as AddressInfo).port),
    close: () => server.close().closeAllConnections(),
  };
}
