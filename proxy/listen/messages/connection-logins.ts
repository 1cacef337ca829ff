// NTLM and Negotiate sign in a connection: the requests that follow the handshake carry no credentials.
import { randomBytes } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { CONNECTION_LOGIN, hasConnectionScheme } from '../../base/http/credentials.ts';
import type { Reply, Request } from '../../base/http/message.ts';

interface ConnectionLogin {
  readonly id: string;
  /** One connection to a forward proxy can carry plain HTTP for several origins. */
  readonly upstreams: Set<string>;
  readonly closeListeners: Set<() => void>;
}

const logins = new WeakMap<Duplex, ConnectionLogin>();

function startLogin(socket: Duplex): ConnectionLogin {
  const login: ConnectionLogin = {
    id: randomBytes(12).toString('hex'),
    upstreams: new Set(),
    closeListeners: new Set(),
  };
  logins.set(socket, login);
  socket.once('close', () => {
    for (const listener of login.closeListeners) listener();
  });
  return login;
}

/** Marks an HTTP/1.1 request that starts a handshake, and every later one on its connection for the same origin. */
export function withConnectionLogin(request: Request, socket: Duplex): Request {
  const { headers, site } = request;
  if (hasConnectionScheme(headers.get('authorization')))
    (logins.get(socket) ?? startLogin(socket)).upstreams.add(site.upstream);
  const login = logins.get(socket);
  if (!login?.upstreams.has(site.upstream)) return request;

  headers.add(CONNECTION_LOGIN, login.id);
  return {
    ...request,
    onConnectionClose: (listener) => (socket.destroyed ? listener() : void login.closeListeners.add(listener)),
  };
}

/** Some clients answer such a challenge through a proxy only if the proxy says that it keeps connections apart. */
export function announceSessionSupport(reply: Reply): Reply {
  if (reply.status === 401 && hasConnectionScheme(reply.headers.get('www-authenticate')))
    reply.headers.set('Proxy-Support', 'Session-Based-Authentication');
  return reply;
}
