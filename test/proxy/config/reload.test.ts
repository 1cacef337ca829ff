import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../../proxy/config/load.ts';
import { createGate, createTempFolder } from '../../support/cleanup.ts';
import { openRequest } from '../../support/client.ts';
import { bigCss, html, links } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { spawnWax, startWax } from '../../support/wax.ts';

const held = createGate();
const site = await startOrigin(
  {
    '/': html(links('a.css')),
    '/a.css': bigCss(),
    '/held': (_request, response) => {
      response.write('first, ');
      held.opened.then(() => response.end('last'));
    },
  },
  { tls: false },
);
const armOf = async (wax) => (await wax.visit(site.url)).headers['x-wax-arm'];

/** Starts a Wax that watches a settings file, which is empty by default. */
async function startWatching(name = 'wax.config.json', text = '{}') {
  const file = join(createTempFolder(), name);
  writeFileSync(file, text);
  const adjust = (settings) => ({ ...settings, rewriteDeadlineMs: 30_000 });
  const wax = await startWax({}, { settingsFile: file, following: { ...(await loadSettings(file, '')), adjust } });
  /** Changes the file, and returns the messages that Wax logs for the change. */
  async function edit(content) {
    wax.warnings.length = 0;
    if (content === undefined) rmSync(file);
    else {
      writeFileSync(`${file}.new`, content);
      renameSync(`${file}.new`, file);
    }
    await expect.poll(() => wax.warnings).not.toEqual([]);
    return wax.warnings.join('\n');
  }
  return { wax, file, edit };
}

test('a change takes effect, and no request is dropped', async () => {
  const { wax, edit } = await startWatching();
  const { outgoing, response } = await openRequest(wax, `${site.url}/held`, { as: 'fetch' });
  outgoing.end();
  const { stream } = await response;

  let isEditing = true;
  const statuses = new Set();
  const visitors = [1, 2].map(async () => {
    for (let visits = 0; isEditing && visits < 5000; visits++) statuses.add((await wax.visit(site.url)).status);
  });
  expect(await edit('{ "disabled": true, "originTimeoutMs": 50000 }')).toMatch(/Changed: disabled, originTimeoutMs\./);
  isEditing = false;
  await Promise.all(visitors);
  held.open();
  expect([await armOf(wax), await textOf(stream), [...statuses]]).toEqual([
    'off; reason=disabled',
    'first, last',
    [200],
  ]);
});

test('an invalid edit keeps the last valid settings, and is reported until it is fixed', async () => {
  const { wax, edit } = await startWatching();
  await edit('{ "disabled": true }');
  expect(await edit('{\n "disabeld": false }')).toMatch(/wax\.config\.json:2: .*"disabled".*keeps the last good/s);
  expect(await edit('{ "sslCertFile": "none.pem" }')).toMatch(/none\.pem.*keeps the last good/s);
  expect(await edit(undefined)).toMatch(/cannot be read.*keeps the last good/s);
  expect([await armOf(wax), (await wax.api('GET status?format=json')).json.state]).toEqual([
    'off; reason=disabled',
    'settings-broken',
  ]);
  await edit('{}');
  expect([await armOf(wax), (await wax.api('GET overview')).json.settings.problem]).toEqual([
    'on; reason=default',
    undefined,
  ]);
});

test('a setting that needs a restart is reported, while other changes apply and unsaved exclusions remain', async () => {
  const { wax, edit } = await startWatching();
  await wax.api('POST exclusions', { url: `${site.url}/a.css` });
  expect(await edit('{ "caCertFile": "a.pem", "caKeyFile": "b.pem", "level": "max" }')).toMatch(
    /Changed: level\.\nRestart Wax .*: caCertFile, caKeyFile\./,
  );
  expect((await wax.api('GET proxy')).json.level).toBe('max');
  expect((await wax.visit(site.url)).text).toContain('href="a.css"');
});

test.each([
  ['wax.config.mjs', 'export default {};', 'export default { disabled: true };'],
  ['pagespeed.conf', 'ModPagespeed on\n', 'ModPagespeed on\nModPagespeedDisallow "*"\n'],
])('%s is reloaded too, but not edited', async (name, before, after) => {
  const { wax, edit, file } = await startWatching(name, before);
  await edit(after);
  expect(await armOf(wax)).toMatch(/^off/);
  const { revision, text } = (await wax.api('GET settings/file')).json;
  const saved = await wax.api('PUT settings/file', { text: '{}', revision });
  const excluded = await wax.api('POST exclusions', { url: site.url, save: true });
  expect([text, saved.status, excluded.status, readFileSync(file, 'utf8')]).toEqual([undefined, 409, 409, after]);
});

test('wax proxy loads a file that is created in its home folder later, and its flags still take precedence', async () => {
  const home = createTempFolder();
  const run = spawnWax(['proxy', '--port', '0', '--home', home, '--level', 'passthrough']);
  await expect.poll(() => run.stdout).toContain('The dashboard is at');
  writeFileSync(join(home, 'wax.config.json'), '{ "level": "max", "accessLog": false }');
  await expect.poll(() => run.stderr).toContain('Changed: accessLog.');
});

describe('saving through the API', () => {
  test('writes the text to the file and applies it', async () => {
    const { wax, file } = await startWatching();
    const text = '{\n  // for now\n  "disabled": true\n}\n';
    await wax.api('PUT settings/file', { text, revision: (await wax.api('GET settings/file')).json.revision });
    expect([readFileSync(file, 'utf8'), await armOf(wax)]).toEqual([text, 'off; reason=disabled']);
  });

  test("rejects an error with the loader's message, and never overwrites someone else's edit", async () => {
    const { wax, file, edit } = await startWatching();
    const { revision } = (await wax.api('GET settings/file')).json;
    const text = '{\n"levl": "max" }';
    const { problem } = (await wax.api('POST settings/check', { text })).json;
    expect((await wax.api('PUT settings/file', { text, revision })).json.error).toBe(problem);
    expect(readFileSync(file, 'utf8')).toBe('{}');
    expect(await edit(text)).toContain(problem);
    expect((await wax.api('PUT settings/file', { text: '{}', revision })).json.error).toContain('has changed since');
  });
});
