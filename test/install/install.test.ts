import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { API_PATH } from '../../shared/api/control.ts';
import { LOOPBACK_FLAGS } from '../support/chromium.ts';
import { onCleanup } from '../support/cleanup.ts';
import { send } from '../support/client.ts';
import { bigJs, html, links, photo } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';
import { createHome } from '../support/processes.ts';
import { createGitRepository, installInNewProject, packTarball } from './install-package.ts';

const PAGE = html(`${links('a.css')}<script src="a.js"></script>`, '<h1>Mugs</h1>');
const files = { '/': PAGE, '/a.css': 'h1  { top : 0 }', '/a.js': bigJs(), '/a.jpg': await photo() };
const site = await startOrigin(files, { tls: false });

function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return names.map((name) => name.replaceAll('\\', '/')).sort();
}

describe.each([
  ['npm pack', packTarball],
  ['a git URL', createGitRepository],
])('installed from %s', (_, source) => {
  let project;
  let installed;
  beforeAll(async () => {
    project = await installInNewProject(await source());
    installed = join(project, 'node_modules/wax-harness');
  });

  /**
   * Runs the command that npm linked. On Windows that is a batch file, which does not pass on signals, so Node is run
   * directly.
   */
  function wax(args, WAX_CHROME_FLAGS) {
    const home = createHome({});
    const options = { cwd: project, env: { ...process.env, WAX_HOME: home, WAX_CHROME_FLAGS } };
    const { bin } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
    const child =
      process.platform === 'win32'
        ? spawn(process.execPath, [join(installed, bin.wax), ...args], options)
        : spawn(join(project, 'node_modules/.bin/wax'), args, options);
    const run = { home, output: '', ended: once(child, 'close').then(([status]) => status) };
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        run.output += chunk;
      });
    }
    onCleanup(() => {
      child.kill();
      return run.ended;
    });
    return run;
  }

  async function waitForAddress(run, readyText) {
    await expect.poll(() => run.output).toContain(readyText);
    const [address, port] = /http:\/\/127\.0\.0\.1:(\d+)/.exec(run.output);
    return { address, port };
  }

  test('wax proxy optimizes styles, scripts and images, and serves its dashboard', async () => {
    const proxy = await waitForAddress(wax(['proxy', '--port', '0']), 'dashboard');
    const page = await send(proxy, `${site.url}/`, { as: 'page' });
    expect(page.text).toContain('<style>h1{top:0}</style>');
    const script = await send(proxy, `${site.url}/${/a\.js[^"]*/.exec(page.text)}`, { as: 'script' });
    expect(script.text).toMatch(/^window\.value0=0;/);
    expect((await send(proxy, `${site.url}/a.jpg`, { as: 'image' })).headers['content-type']).toBe('image/webp');
    expect((await send(proxy, `${proxy.address}/`)).text).toContain('dashboard.js');
  });

  test('wax open shows the demo shop in a Chrome with the extension', async () => {
    const run = wax(['open', '--port', '0'], ['--headless', ...LOOPBACK_FLAGS].join(' '));
    const proxy = await waitForAddress(run, 'Chrome is open');
    const { token } = JSON.parse(readFileSync(join(run.home, 'secrets.json'), 'utf8'));
    const headers = { authorization: `Bearer ${token}` };
    await expect
      .poll(async () => JSON.parse((await send(proxy, `${proxy.address}${API_PATH}views`, { headers })).text)[0])
      .toMatchObject({ url: expect.stringMatching(/^https:\/\/localhost:\d+\/$/), arm: 'on', reason: 'header' });
  });

  test('wax compare writes its report', async () => {
    const fastFlags = '--runs 1 --device desktop --settle 50 --network 100000/100000/2 --allow 127.0.0.1'.split(' ');
    const run = wax(['compare', site.url, '--out', 'report', ...fastFlags], '--disable-gpu');
    expect(await run.ended, run.output).toBe(0);
    expect(JSON.parse(readFileSync(join(project, 'report/report.json'), 'utf8')).pages).toMatchObject([{ same: true }]);
    expect(readFileSync(join(project, 'report/report.html'), 'utf8')).toContain(site.url);
  });

  test('wax extension copies the whole extension', async () => {
    const run = wax(['extension', '--json']);
    expect(await run.ended, run.output).toBe(0);
    expect(filesIn(JSON.parse(run.output).folder)).toEqual(
      [...filesIn(join(installed, 'dist/extension')), 'pairing.json'].sort(),
    );
  });

  test('the library loads, and its types are complete', () => {
    const node = (...args) => spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' });
    writeFileSync(join(project, 'use.ts'), "export { compare, startProxy } from 'wax-harness';");
    const options = [
      '--strict',
      '--module',
      'nodenext',
      '--types',
      'node',
      '--typeRoots',
      resolve('node_modules/@types'),
    ];
    expect(node(resolve('node_modules/typescript/bin/tsc'), 'use.ts', ...options)).toMatchObject({
      stdout: '',
      status: 0,
    });
    expect(node('use.js')).toMatchObject({ stderr: '', status: 0 });
  });

  test('the package contains no sources, empty modules or build tools', () => {
    const all = filesIn(installed).filter((name) => !name.startsWith('node_modules/'));
    expect(all.filter((name) => !name.startsWith('dist/'))).toEqual(['LICENSE', 'README.md', 'package.json']);
    expect(
      all.filter((name) => !/\.(js|d\.ts|css|html|json|proto|jpg|png|svg|md|cache|txt)$|^LICENSE$/.test(name)),
    ).toEqual([]);
    expect(all.filter((name) => statSync(join(installed, name)).size <= 'export {};\n'.length)).toEqual([]);
    expect(['vite', 'typescript'].filter((name) => existsSync(join(project, 'node_modules', name)))).toEqual([]);
  });
});
