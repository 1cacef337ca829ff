import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testAuthority } from '../../support/certificates.ts';
import { createTempFolder } from '../../support/cleanup.ts';
import { send } from '../../support/client.ts';
import { html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { runWax, spawnWax } from '../../support/wax.ts';

function configFile(settings) {
  const folder = createTempFolder();
  writeFileSync(join(folder, 'origins.pem'), testAuthority.cert);
  writeFileSync(
    join(folder, 'settings.json'),
    JSON.stringify({ sslCertFile: 'origins.pem', rewriteDeadlineMs: 30_000, ...settings }),
  );
  return ['--config', join(folder, 'settings.json')];
}

async function startCommand(args, options) {
  const home = createTempFolder();
  const run = spawnWax([...args, '--port', '0', '--home', home], options);
  await expect.poll(() => run.stdout).toMatch(/http:\/\/\S+/);
  const [address] = /https?:\/\/[\w.:]+/.exec(run.stdout);
  return { run, address, port: Number(new URL(address).port), ca: readFileSync(join(home, 'ca.pem')) };
}

const PAGE = html(links('a.css'));
const site = await startOrigin({ '/': PAGE, '/a.css': 'p  { top : 0 }' });

test('wax proxy prints its own address first, optimizes, and stops on a signal', async () => {
  const wax = await startCommand(['proxy', ...configFile()]);
  expect(wax.address).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect((await send(wax, site.url, { as: 'page' })).text).toContain('<style>p{top:0}</style>');

  const second = await runWax(['proxy', '--port', String(wax.port)]);
  expect([second.status, second.stderr]).toEqual([2, expect.stringMatching(/^Port \d+ .* is in use.*--port\.\n$/)]);
  wax.run.child.kill();
  await wax.run.ended;
  expect(wax.run.stderr).toBe('');
});

test('--origin, --stealth and --level take effect', async () => {
  const wax = await startCommand([
    'proxy',
    '--origin',
    site.url,
    '--stealth',
    '--level',
    'passthrough',
    ...configFile(),
  ]);
  expect((await send(wax, wax.address, { as: 'page' })).headers['x-wax-arm']).toBeUndefined();
  const on = await send(wax, wax.address, { as: 'page', headers: { 'x-wax': 'on' } });
  expect([on.headers['x-wax-arm'], on.text]).toEqual(['on; reason=header', PAGE]);
});

test('wax open without a Chrome keeps the proxy and the demo shop running, and says what to do', async () => {
  const wax = await startCommand(['open'], { env: { CHROME_PATH: join(createTempFolder(), 'none') } });
  await expect.poll(() => wax.run.stdout).toMatch(/no such file.*Wax keeps running.*curl --proxy/s);
  const [shop] = /https:\/\/localhost:\d+\//.exec(wax.run.stdout);
  expect(await send(wax, `${shop}about`, { as: 'page' })).toMatchObject({
    status: 200,
    headers: { 'x-wax-arm': 'on; reason=default' },
  });
});

test('wax ca prints the path, the fingerprint, and how to trust and untrust on each system', async () => {
  const home = createTempFolder();
  const { stdout } = await runWax(['ca'], { env: { WAX_HOME: home } });
  const path = join(home, 'ca.pem');
  expect(stdout).toContain(path);
  expect(stdout).toContain(new X509Certificate(readFileSync(path)).fingerprint256);
  for (const system of ['macOS', 'Windows', 'Linux'])
    expect(stdout).toMatch(new RegExp(`${system}.*\n  trust .+\n  untrust .+`));
});

test('wax extension creates a paired extension folder', async () => {
  const { folder, token } = JSON.parse((await runWax(['extension', '--port', '4000', '--json'])).stdout);
  expect(existsSync(join(folder, 'manifest.json'))).toBe(true);
  expect(JSON.parse(readFileSync(join(folder, 'pairing.json'), 'utf8'))).toEqual({
    version: 1,
    address: 'http://127.0.0.1:4000',
    token,
  });
});

test('the output of wax config loads back as the same settings', async () => {
  const settings = {
    blacklist: [{ url: { regex: 'a', flags: 'i' } }],
    canonicalization: '(?<url>.*)',
    filters: ['inline_css'],
    imageRecompressionQuality: 50,
  };
  const { stdout } = await runWax(['config', '--stealth', ...configFile(settings)]);
  expect(JSON.parse(stdout)).toMatchObject({
    stealthMode: true,
    cssInlineMaxBytes: 2048,
    webpRecompressionQuality: -1,
  });
  expect(JSON.parse((await runWax(['config', ...configFile(JSON.parse(stdout))])).stdout)).toEqual(JSON.parse(stdout));
});

test('wax explain names the rule that decided', async () => {
  const config = configFile({
    rules: [
      { path: '/admin', action: 'Exclude' },
      { path: '.jpg', webpRecompressionQuality: 40 },
    ],
    split: 0.1,
  });
  const explain = async (...args) => (await runWax(['explain', ...args, ...config])).stdout;
  expect(await explain('shop.test/admin')).toMatch(
    /Arm +off; reason=rule\nWhy +rules\[0\] \(Contains "\/admin"\) says Exclude/,
  );
  expect(await explain('shop.test')).toContain('a new visitor is drawn in split (on 10%, off 90%)');
  expect(JSON.parse(await explain('https://shop.test/a.jpg', '-H', 'Cookie: wax=on', '--json'))).toMatchObject({
    kind: 'image',
    arm: 'on',
    reason: 'cookie',
    rule: expect.stringContaining('rules[1]'),
    options: { webpRecompressionQuality: 40 },
  });
});

test.each([
  [['proxy', '--port', 'http'], 'a whole number from 0 to 65535'],
  [['proxy', '--level', 'turbo'], 'passthrough, core'],
  [['proxy', '--origin', 'https://shop.test/app'], 'a scheme, a host and a port alone'],
  [['proxy', '--config', 'none.json'], 'none.json cannot be read'],
  [['open', 'ftp://shop.test'], 'not a web address'],
  [['purge', '/app.css'], 'not a web address'],
  [['proxi'], 'Did you mean proxy?'],
])('wax %j exits with status 2 and a clear message', async (args, message) => {
  const { status, stderr } = await runWax(args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toContain('    at ');
});
