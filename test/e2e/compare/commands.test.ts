import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createTempFolder } from '../../support/cleanup.ts';
import { startOrigin } from '../../support/origin.ts';
import { runWax } from '../../support/wax.ts';
import { CHROME_ENV, SHOP } from './site.ts';

const FAST_FLAGS = ['--device', 'desktop', '--settle', '50', '--allow', '127.0.0.1'];
const startHttpOrigin = (site) => startOrigin(site, { tls: false });

function wax(command, args, cwd = createTempFolder()) {
  return runWax([command, ...FAST_FLAGS, ...args], { cwd, env: CHROME_ENV });
}

describe('wax compare', () => {
  test('logs in, reports its progress, and fails a budget and a baseline with status 1', async () => {
    const isLoggedIn = ({ cookie, 'x-key': key }) => cookie === 'session=cookie-secret' && key === 'header-secret';
    const greeting = '<script>document.title = localStorage.name</script>';
    const origin = await startHttpOrigin({
      ...SHOP,
      '/': ({ headers }) => (isLoggedIn(headers) ? SHOP['/'] + greeting : { status: 401, body: 'No' }),
    });
    const cwd = createTempFolder();
    const cookies = [{ name: 'session', value: 'cookie-secret', domain: '127.0.0.1' }];
    const origins = [{ origin: origin.url, localStorage: [{ name: 'name', value: 'Ada' }] }];
    writeFileSync(join(cwd, 'state.json'), JSON.stringify({ cookies, origins }));
    const common = [origin.url, '--storage-state', 'state.json', '--header', 'X-Key: header-secret', '--runs', '2'];
    common.push('--network', '100000/100000/2', '--json');

    const first = await wax(
      'compare',
      [...common, '--out', 'good', '--budget', 'requests=5', '--progress', 'json'],
      cwd,
    );
    expect(first).toMatchObject({ status: 0 });
    expect(JSON.parse(first.stdout).pages).toMatchObject([{ title: 'Ada', same: true }]);
    const events = first.stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(events.at(-1)).toEqual({ done: 6, total: 6, remainingMs: 0, message: expect.any(String) });
    const files = readdirSync(join(cwd, 'good'), { recursive: true }).map((name) => join(cwd, 'good', name));
    expect(files).toContain(join(cwd, 'good', 'report.html'));
    expect(files.filter((file) => statSync(file).isFile() && readFileSync(file).includes('-secret'))).toEqual([]);

    const limits = ['--budget', 'requests=5', '--baseline', 'good/report.json'];
    const second = await wax('compare', [...common, '--b', 'passthrough', ...limits], cwd);
    const { verdict, budgets, baseline } = JSON.parse(second.stdout);
    expect(second.status).toBe(1);
    expect(verdict).toMatchObject({ same: true, withinBudget: false });
    expect(budgets).toMatchObject([{ actual: 7, passed: false }]);
    expect(baseline.checks).toContainEqual(expect.objectContaining({ view: 'first', metric: 'bytes', passed: false }));
  });

  test('explains why a site cannot be reached, and exits with status 2', async () => {
    const origin = await startHttpOrigin(({ socket }) => socket.destroy());
    const { status, stderr } = await wax('compare', [origin.url]);

    expect(status).toBe(2);
    expect(stderr).toMatch(/cannot be reached\. 127\.0\.0\.1:\d+ closed the connection/);
  });

  test('reports a missing browser, and exits with status 2', async () => {
    const { status, stderr } = await runWax(['compare', 'shop.invalid'], { env: { CHROME_PATH: '/no/chrome' } });
    expect([status, stderr]).toEqual([2, 'CHROME_PATH is /no/chrome, and there is no such file.\n']);
  });

  test.each([
    [['--runs', '0', '--budget', 'lcp=1s'], /--budget needs timed runs/],
    [['--b', 'core', '--level', 'passthrough'], /--level would do nothing/],
    [['--block', '127.*'], /blocks 127\.0\.0\.1/],
  ])('rejects %j before starting a browser', async (flags, message) => {
    const { status, stderr } = await runWax(['compare', '127.0.0.1', ...flags], { env: { CHROME_PATH: '/no/chrome' } });
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

test('wax blame names a real filter that breaks a journey, and prints the rule', async () => {
  const origin = await startHttpOrigin({
    '/': '<button onclick="document.title = String(greet).includes(\'Hello\')">Greet</button><script src="/a.js"></script>',
    '/a.js': 'function greet() {\n  // Hello\n}\n',
  });
  const cwd = createTempFolder();
  writeFileSync(join(cwd, 'steps.mjs'), "export default [{ name: 'greet', run: (page) => page.click('button') }];");
  const flags = ['--script', 'steps.mjs', '--b', 'rewrite_javascript_external'];
  const { status, stdout } = await wax('blame', [origin.url, ...flags], cwd);

  expect(status).toBe(1);
  expect(stdout).toContain(`Cause: rewrite_javascript_external, on ${origin.url}/a.js`);
  expect(stdout).toContain('After "greet": The title reads "false" instead of "true".');
  expect(stdout).toMatch(/"path": "\/a\.js".*"-rewrite_javascript_external".*Proven/s);
});

test('wax tune writes settings that Wax accepts, and exports the optimized files', async () => {
  const origin = await startHttpOrigin({
    ...SHOP,
    '/price.css': '/* A photo. */\n.price { background: url(jug.jpg); }\n',
  });
  const cwd = createTempFolder();
  const flags = [
    '--time',
    '1',
    '--runs',
    '2',
    '--metric',
    'bytes',
    '--network',
    'none',
    '--out',
    'out',
    '--export',
    'files',
  ];
  const { status, stdout } = await wax('tune', [origin.url, ...flags], cwd);

  expect(status).toBe(0);
  expect(stdout).toMatch(/kept +level core; bytes -\d+/);
  const config = await runWax(['config', '--config', 'out/wax.config.json'], { cwd });
  expect(JSON.parse(config.stdout)).toMatchObject({ level: 'core' });

  const site = join(cwd, 'files', `127.0.0.1_${origin.port}`);
  expect(readdirSync(site).sort()).toEqual([
    'app.js',
    'cart.js',
    'jug.jpg.webp',
    'mug.jpg.webp',
    'price.css',
    'site.css',
  ]);
  expect(readFileSync(join(site, 'price.css'), 'utf8').trim()).toMatch(/^\.price\{background:url\("?jug\.jpg"?\)\}$/);
});
