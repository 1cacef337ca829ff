import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { API_PATH } from '../../shared/api/control.ts';
import { createCertificate } from '../support/certificates.ts';
import { LOOPBACK_FLAGS } from '../support/chromium.ts';
import { createTempFolder } from '../support/cleanup.ts';
import { send } from '../support/client.ts';
import { html } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';
import { createHome } from '../support/processes.ts';
import { freePort } from '../support/programs.mjs';
import { spawnWax } from '../support/wax.ts';

const WAX_CHROME_FLAGS = ['--headless', ...LOOPBACK_FLAGS].join(' ');

/** Runs `wax open`, and returns the first page view that its Chrome makes through the proxy. */
async function firstView(home, url, flags = '') {
  const run = spawnWax(['open', url, '--port', '0', '--home', home], {
    env: { WAX_CHROME_FLAGS: `${WAX_CHROME_FLAGS} ${flags}` },
  });
  await expect.poll(() => run.stdout + run.stderr).toContain('Chrome is open');
  const [address, port] = /http:\/\/127\.0\.0\.1:(\d+)/.exec(run.stdout);
  const { token } = JSON.parse(readFileSync(join(home, 'secrets.json'), 'utf8'));
  const headers = { authorization: `Bearer ${token}` };
  const views = async () => JSON.parse((await send({ address, port }, `${address}${API_PATH}views`, { headers })).text);

  await expect.poll(views).not.toEqual([]);
  const [view] = await views();
  run.child.kill();
  await run.ended;
  return view;
}

test('wax open shows a site optimized in a Chrome with the extension, and another URL at the next launch', async () => {
  const home = createTempFolder();
  const site = await startOrigin({ '/first': html(), '/next': html() }, { tls: false });
  for (const url of [`${site.url}/first`, `${site.url}/next`])
    expect(await firstView(home, url)).toMatchObject({ url, arm: 'on', reason: 'header' });
});

const selfSigned = async () => (await startOrigin({}, { tls: createCertificate({ hosts: ['other.test'] }) })).url;
const closedPort = async () => `https://127.0.0.1:${await freePort()}`;

// Chrome does not try HTTPS for a reserved top-level domain such as .test. Both schemes are mapped to loopback.
test.each([
  ['another site has its HTTPS port', selfSigned, ''],
  ['Chrome tries HTTPS first, as an everyday Chrome does', closedPort, '--disable-features=None'],
])('wax open shows a plain-HTTP site if %s', async (_, httpsTarget, flags) => {
  const site = await startOrigin({ '/page': html() }, { tls: false });
  const mapOriginDomain = [
    { from: 'http://plain.example.com', to: site.url },
    { from: 'https://plain.example.com', to: await httpsTarget() },
  ];
  const url = 'http://plain.example.com/page';
  expect(await firstView(createHome({ mapOriginDomain }), url, flags)).toMatchObject({ url, arm: 'on' });
  expect(site.requests.some(({ method }) => method === 'HEAD')).toBe(flags !== '');
});
