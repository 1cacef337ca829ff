// Starts Wax for a test, either in this process or as the built command.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { isLoopback } from '../../proxy/base/http/addresses.ts';
import { HttpError } from '../../proxy/base/http/http-error.ts';
import { parseSettings } from '../../proxy/config/load.ts';
import { launchProxy } from '../../proxy/start.ts';
import { API_PATH } from '../../shared/api/control.ts';
import { testAuthority } from './certificates.ts';
import { createTempFolder, onCleanup } from './cleanup.ts';
import { send } from './client.ts';

/** Prevents a test browser's requests from leaving this machine through Wax. */
function loopbackOnly(fetch, { mapOriginDomain }) {
  return (request) => {
    const { origin, upstream } = request.site;
    const isMapped = mapOriginDomain.some(({ from }) => from.startsWith(origin));
    if (isMapped || isLoopback(new URL(upstream).hostname)) return fetch(request);
    return Promise.reject(new HttpError(502, `Tests do not reach ${upstream}.`, ''));
  };
}

/**
 * Runs Wax in this process, on a free port and in a new home folder, trusting the test origins. Pages wait for all
 * their rewrites, so that results do not depend on machine load. `options` are those of `launchProxy`.
 */
export async function startWax(overrides = {}, options = {}) {
  const home = options.home ?? createTempFolder();
  const settings = parseSettings({ rewriteDeadlineMs: 30_000, ...overrides });
  const warnings = [];
  const proxy = await launchProxy({
    port: 0,
    env: {},
    extraRoots: [testAuthority.cert],
    wrapFetch: (fetch) => loopbackOnly(fetch, settings),
    mayReach: isLoopback,
    warn: (message) => warnings.push(message),
    ...options,
    home,
    settings,
  });
  onCleanup(() => proxy.close());

  const wax = {
    ...proxy,
    home,
    warnings,
    ca: proxy.authority.chain,
    spki: proxy.authority.spki,
    send: (url, request) => send(wax, url, request),
    /** Requests a page as Chrome does. */
    visit: (url, headers) => send(wax, url, { as: 'page', headers }),
    /** The record of the page view that a response belongs to. */
    recordOf: (response) => proxy.views.get(response.headers['x-wax-view']),
    /** Calls the control API, as in `api('POST exclusions', { url })`. */
    async api(route, body) {
      const [method, path] = route.split(' ');
      const text = body === undefined ? undefined : JSON.stringify(body);
      const headers = { authorization: `Bearer ${proxy.token}`, 'content-length': Buffer.byteLength(text ?? '') };
      const response = await send(wax, proxy.address + API_PATH + path, { method, headers, body: text });
      return {
        ...response,
        json: response.headers['content-type'].includes('json') ? JSON.parse(response.text) : undefined,
      };
    },
  };
  return wax;
}

/**
 * Starts the built `wax` command in an empty folder. `stdout` and `stderr` grow as it prints; `ended` resolves to its
 * exit status.
 */
export function spawnWax(args, { env, cwd = createTempFolder() } = {}) {
  const child = spawn(process.execPath, [resolve('dist/proxy/cli/main.js'), ...args], {
    cwd,
    env: { ...process.env, WAX_HOME: createTempFolder(), ...env },
  });
  const run = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([status]) => status) };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      run[name] += chunk;
    });
  }
  onCleanup(async () => {
    child.kill();
    await run.ended;
  });
  return run;
}

/** Runs the built `wax` command until it exits. */
export async function runWax(args, options) {
  const run = spawnWax(args, options);
  const status = await run.ended;
  return { status, stdout: run.stdout, stderr: run.stderr };
}
