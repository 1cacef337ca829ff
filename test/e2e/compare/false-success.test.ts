import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { builtFilePath } from '../../../proxy/base/package.ts';
import { createTempFolder, onCleanup } from '../../support/cleanup.ts';
import { startOrigin } from '../../support/origin.ts';
import { runWax } from '../../support/wax.ts';
import { CHROME_ENV } from './site.ts';

const COMPARE = ['compare', '--runs', '0', '--device', 'desktop', '--settle', '50', '--allow', '127.0.0.1'];
const compare = (args, cwd = createTempFolder()) => runWax([...COMPARE, ...args], { cwd, env: CHROME_ENV });

test('a page that leads to a login page is not compared, unless that is allowed', async () => {
  const site = {
    '/account': { status: 302, body: '', headers: { location: '/login' } },
    '/app': '<!doctype html><script>history.replaceState(null, "", "/login")</script><h1>Sign in</h1>',
    '/login': '<!doctype html><h1>Sign in</h1>',
  };
  const { url } = await startOrigin(site, { tls: false });

  const refused = await compare([`${url}/account`, `${url}/app`]);
  expect(refused.status).toBe(2);
  for (const path of ['/account', '/app'])
    expect(refused.stderr).toContain(`${url}${path} leads to another page, ${url}/login.`);
  expect(await compare([`${url}/account`, '--allow-redirect'])).toMatchObject({ status: 0 });
});

test('every summary gives the blame command with the flags of the run, and without its secrets', async () => {
  const { url } = await startOrigin({ '/': '<!doctype html><p>A<script>document.write("B")</script>' }, { tls: false });
  const cwd = createTempFolder();
  const { stdout } = await compare([url, '--b', 'strip_scripts', '--cookie', 'id=abc', '-H', 'X-Key: k'], cwd);

  const command = `wax blame ${url}/ --device desktop --b strip_scripts --cookie id=REDACTED --header 'X-Key: REDACTED' --allow 127.0.0.1 --settle 50`;
  const read = (name) => readFileSync(join(cwd, 'wax-report', name), 'utf8');
  for (const output of [stdout, read('summary.md'), read('report.html').replaceAll('&#39;', "'")])
    expect(output).toContain(command);
});

test.skipIf(process.platform === 'win32')('Ctrl+C ends with status 130, and leaves no temporary file', async () => {
  let interrupt;
  const page = () => {
    interrupt?.();
    interrupt = undefined;
    return '<!doctype html><p>A';
  };
  const { url } = await startOrigin({ '/': page }, { tls: false });
  const [cwd, TMPDIR] = [createTempFolder(), createTempFolder()];
  const child = spawn(process.execPath, [builtFilePath('proxy/cli/main.js'), ...COMPARE, url, '--home', cwd], {
    cwd,
    env: { ...process.env, ...CHROME_ENV, TMPDIR },
  });
  onCleanup(() => child.kill());
  interrupt = () => child.kill('SIGINT');

  const [errors, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect(status).toBe(130);
  expect(errors).not.toContain('memory');
  expect(readdirSync(TMPDIR)).toEqual([]);
});
