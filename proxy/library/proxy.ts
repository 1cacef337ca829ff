// The library's `startProxy()`, for running Wax inside a test suite.
import { z } from 'zod';
import type { ViewRecord } from '../../shared/api/control.ts';
import { type Arm, VIEW_HEADER, WAX_HEADER } from '../../shared/arm.ts';
import { HttpError } from '../base/http/http-error.ts';
import { urlOf } from '../base/http/message.ts';
import { parseOriginArgument } from '../base/url-argument.ts';
import { isHostAllowed, isUrlBlocked } from '../compare/harness/hosts.ts';
import { type ProxyOptions, launchProxy as start } from '../start.ts';
import { createLibraryEnvironment, type EnvironmentOptions } from './environment.ts';
import { validateLibraryOptions } from './options.ts';

export interface StartOptions extends EnvironmentOptions {
  /** Forces this arm for every request, as the `X-Wax` header would. If unset, the arm is chosen for each request. */
  readonly arm?: Arm;
  /** Makes it a reverse proxy for this site, such as `http://localhost:3000`. */
  readonly origin?: string;
  /** Blocks every host except these, which may contain wildcards. */
  readonly allow?: readonly string[];
  /** Defaults to a free port. */
  readonly port?: number;
  readonly host?: string;
}

export interface WaxProxy {
  /** Such as `http://127.0.0.1:41233`. */
  readonly address: string;
  /** The dashboard's URL, including its access key. */
  readonly dashboard: string;
  /** The token for the control API. */
  readonly token: string;
  /** The CA certificate that a client has to trust, as PEM. */
  readonly ca: string;
  /** Launch options for Playwright's Chromium, which make it use this proxy and trust its CA. */
  readonly launchOptions: { proxy: { server: string; bypass: string }; args: string[] };
  /** Looks up what Wax did to a page, given the page's response headers. */
  recordOf(headers: Headers | Readonly<Record<string, string | string[] | undefined>>): ViewRecord | undefined;
  /** Resolves when no fetch or rewrite is under way. */
  idle(): Promise<void>;
  close(): Promise<void>;
}

const OPTION_SCHEMAS = {
  arm: z.enum(['on', 'off']).optional(),
  origin: z.string().optional(),
  allow: z.array(z.string()).optional(),
  port: z.int().min(0).max(65_535).default(0),
  host: z.string().optional(),
};

/** Adds the header in the proxy, because a header added by the browser would trigger CORS preflights. */
function forceArm(arm: Arm): Pick<ProxyOptions, 'wrapServe'> {
  return { wrapServe: (serve) => (request) => serve({ ...request, headers: request.headers.set(WAX_HEADER, arm) }) };
}

function restrictHosts(allow: readonly string[]): Pick<ProxyOptions, 'wrapFetch' | 'mayReach'> {
  const hosts = { block: [], allow };
  return {
    mayReach: (host, port) => isHostAllowed(hosts, host, port),
    wrapFetch: (fetch) => async (request) => {
      const url = urlOf({ ...request, site: { ...request.site, origin: request.site.upstream } });
      if (isUrlBlocked(hosts, url)) throw new HttpError(502, `${url.host} is blocked.`, 'Add it to the allow option.');
      return fetch(request);
    },
  };
}

/** Starts a proxy in this process. */
export async function startProxy(options: StartOptions = {}): Promise<WaxProxy> {
  const { arm, allow, host, port } = validateLibraryOptions(options, OPTION_SCHEMAS);
  const origin = options.origin === undefined ? undefined : parseOriginArgument(options.origin);
  const { home, settings, cleanUp } = await createLibraryEnvironment(options);
  const running = await start({
    home,
    settings: { ...settings, developmentBadge: false },
    host,
    port,
    origin,
    warn: options.onWarning,
    ...(arm && forceArm(arm)),
    ...(allow && restrictHosts(allow)),
  }).catch((error) => {
    cleanUp();
    throw error;
  });

  const { address, dashboard, token, authority, views, idle } = running;
  return {
    address,
    dashboard,
    token,
    ca: authority.chain,
    launchOptions: {
      proxy: { server: address, bypass: '<-loopback>' },
      args: [`--ignore-certificate-errors-spki-list=${authority.spki}`],
    },
    recordOf(headers) {
      const id =
        typeof headers.get === 'function' ? headers.get(VIEW_HEADER) : Reflect.get(headers, VIEW_HEADER.toLowerCase());
      return views.get(String(id));
    },
    idle,
    close: () => running.close().finally(cleanUp),
  };
}
