import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { createTempFolder } from '../support/cleanup.ts';
import { freePort } from '../support/programs.mjs';
import { startWax } from '../support/wax.ts';
import { builtFolder, startOwnServer } from './site.ts';
import { openVisitor } from './visitor.ts';

/** Serves a copy of the app's sources, which the test may edit. */
async function startDevServer() {
  const project = join(builtFolder('vite-pwa'), 'project');
  const cwd = createTempFolder();
  for (const name of readdirSync(project)) {
    if (name === 'node_modules') symlinkSync(join(project, name), join(cwd, name), 'junction');
    else cpSync(join(project, name), join(cwd, name), { recursive: true });
  }
  const port = await freePort();
  const args = ['node_modules/vite/bin/vite.js', '--host', '127.0.0.1', '--port', String(port)];
  await startOwnServer({ args, cwd, port, mode: 'development' });
  return {
    url: `http://127.0.0.1:${port}/`,
    edit: (file, from, to) => writeFileSync(join(cwd, file), readFileSync(join(cwd, file), 'utf8').replace(from, to)),
  };
}

test.each(['core', 'max'])("at %s, Vite's development server updates a page and keeps its state", async (level) => {
  const server = await startDevServer();
  const { tab, messages } = await openVisitor(await launchChromium(await startWax({ level })));
  const connected = tab.waitForEvent('console', (message) => message.text() === '[vite] connected.');
  await tab.goto(server.url);
  await connected;
  await tab.click('#add');

  server.edit('src/home.jsx', 'Mugs<', 'Jugs<');
  await expect.poll(() => tab.textContent('h1')).toBe('Jugs');
  server.edit('src/shop.css', '2rem', '3rem');
  await expect.poll(() => tab.$eval('h1', (heading) => getComputedStyle(heading).fontSize)).toBe('48px');
  expect(await tab.textContent('#count')).toBe('1');
  expect(messages).toEqual([]);
});
