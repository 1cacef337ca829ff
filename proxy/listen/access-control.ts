// Restricts who may use a forward proxy. An open proxy would give anyone this machine's network access.

import { createAddressMatcher, isLoopback } from '../base/http/addresses.ts';
import { createReply, type Reply } from '../base/http/message.ts';
import { renderNoticePage } from '../base/http/notice-page.ts';
import { Problem } from '../base/problem.ts';
import { matchesSecret } from '../base/secrets.ts';

export interface AccessSettings {
  readonly allowedClients?: readonly string[];
  readonly proxyUsers?: readonly { readonly name: string; readonly password: string }[];
}

export function requireAccessControl(host: string, { allowedClients, proxyUsers }: AccessSettings): void {
  if (isLoopback(host) || allowedClients || proxyUsers) return;
  throw new Problem(
    `On ${host}, anyone who can reach this machine could use the proxy. Set allowedClients or proxyUsers, or leave out --host.`,
  );
}

export class AccessControl {
  readonly #isAllowedAddress: (peer: string) => boolean;
  readonly #credentials: readonly string[];

  constructor({ allowedClients, proxyUsers }: AccessSettings) {
    // A reload can remove both settings while the proxy listens beyond loopback. Then only loopback is allowed.
    this.#isAllowedAddress = allowedClients || proxyUsers ? createAddressMatcher(allowedClients ?? []) : isLoopback;
    this.#credentials = (proxyUsers ?? []).map(({ name, password }) => `${name}:${password}`);
  }

  /**
   * The 403 or 407 response for a client. Undefined if its address is allowed or its `Proxy-Authorization` is valid.
   */
  denialFor(peer: string, authorization = ''): Reply | undefined {
    if (this.#isAllowedAddress(peer)) return undefined;
    if (this.#credentials.length === 0) {
      const page = renderNoticePage('This proxy is not open to you', `${peer} is not among its allowedClients.`);
      return createReply(403, 'text/html', page);
    }
    const presented = Buffer.from(/^Basic +(\S+)$/i.exec(authorization)?.[1] ?? '', 'base64').toString();
    if (this.#credentials.some((expected) => matchesSecret(presented, expected))) return undefined;
    const reply = createReply(
      407,
      'text/html',
      renderNoticePage('This proxy needs a password', 'Sign in as one of its proxyUsers.'),
    );
    reply.headers.set('Proxy-Authenticate', 'Basic realm="Wax", charset="UTF-8"');
    return reply;
  }
}
