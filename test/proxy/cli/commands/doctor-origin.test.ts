import http from 'node:http';
import net from 'node:net';
import { expect, test } from 'vitest';
import { runDoctorCheck } from '../../../../proxy/cli/commands/doctor/check.ts';
import { checkOrigin } from '../../../../proxy/cli/commands/doctor/origin.ts';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { listenOnFreePort, startOrigin } from '../../../support/origin.ts';

async function startCompanyProxy(site, scheme) {
  const isAuthorized = ({ headers }) =>
    scheme === 'Basic' && headers['proxy-authorization'] === `Basic ${btoa('qa:p@ss')}`;
  const server = http.createServer((request, response) =>
    response.writeHead(isAuthorized(request) ? 200 : 407, { 'proxy-authenticate': scheme }).end(),
  );
  server.on('connect', (request, socket) => {
    socket.on('error', () => {});
    if (!isAuthorized(request)) return socket.end(`HTTP/1.1 407 Who\r\nProxy-Authenticate: ${scheme}\r\n\r\n`);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(net.connect(site.port, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  return listenOnFreePort(server);
}

test.each([
  ['qa:p%40ss@', 'Basic', 'ok', /answered 200/],
  ['', 'Basic', 'failed', /wants credentials/],
  ['qa:hunter2@', 'Basic', 'failed', /refused the user name or password in HTTPS?_PROXY/],
  ['qa:hunter2@', 'Negotiate, NTLM', 'failed', /wants Negotiate authentication/],
])(
  'wax doctor with the credentials "%s" at an upstream proxy that requires %s: %s',
  async (credentials, scheme, outcome, message) => {
    const site = await startOrigin({ '/': 'ok' });
    const address = `http://${credentials}127.0.0.1:${await startCompanyProxy(site, scheme)}`;
    const settings = parseSettings({ fetchHttps: 'enable,allow_unknown_certificate_authority' });
    for (const url of [site.url, site.url.replace('https', 'http')]) {
      const env = { HTTPS_PROXY: address, HTTP_PROXY: address };
      const result = await runDoctorCheck('origin', () => checkOrigin(new URL(url), settings, env));
      expect([result.outcome, `${result.detail} ${result.advice}`]).toEqual([outcome, expect.stringMatching(message)]);
      expect(JSON.stringify(result)).not.toMatch(/hunter2|p%40ss|p@ss/);
    }
  },
);
