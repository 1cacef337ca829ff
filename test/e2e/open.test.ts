import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { API_PATH } from '../../shared/api/control.ts';
import { LOOPBACK_FLAGS } from '../support/chromium.ts';
import { createTempFolder } from '../support/cleanup.ts';
import { send } from '../support/client.ts';
import { html } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';
import { spawnWax } from '../support/wax.ts';

const WAX_CHROME_FLAGS = ['--headless', ...LOOPBACK_FLAGS].join(' ');

/** Runs `wax open`, and returns the first page view that its Chrome makes through the proxy. */
async function firstView(home, url) {
  const run = spawnWax(['open', url, '--port', '0', '--home', home], { env: { WAX_CHROME_FLAGS } });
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
