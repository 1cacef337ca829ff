import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings, parseSettings } from '../../../../proxy/config/load.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { runWax } from '../../../support/wax.ts';
import { sample, saveFile } from '../../config/import/settings-files.ts';

test('config import writes equivalent settings, with its notices as comments, and overwrites no file without --force', async () => {
  const cwd = createTempFolder();
  const source = saveFile(`${sample('apache.conf')}ModPagespeedFileCachePath cache`, 'pagespeed.conf');
  const { status, stdout, stderr } = await runWax(['config', 'import', source], { cwd });
  expect([status, stderr]).toEqual([
    0,
    expect.stringContaining(`${source}:21: ModPagespeedMemcachedServers: not applied`),
  ]);
  expect(stdout).toContain('// pagespeed.conf:21: ModPagespeedMemcachedServers');
  const native = saveFile(stdout, 'wax.config.json', cwd);
  expect((await loadSettings(native, cwd)).settings).toEqual((await loadSettings(source, cwd)).settings);

  const again = await runWax(['config', 'import', source, '--out', native], { cwd });
  expect([again.status, again.stderr]).toEqual([2, expect.stringContaining('already exists')]);
});

test('config init writes a starter file that sets only the profile, and its schema', async () => {
  const cwd = createTempFolder();
  expect((await runWax(['config', 'init', '--profile', 'shop'], { cwd })).status).toBe(0);
  const { settings, warnings } = await loadSettings(undefined, cwd);
  const { $schema, filters, ...rest } = settings;
  expect([rest, filters, warnings]).toEqual([parseSettings({ profile: 'shop' }), [], []]);
  expect(JSON.parse(readFileSync(join(cwd, $schema), 'utf8')).properties).toHaveProperty('profile');
});

test('no flag of wax config is silently ignored by init or import', async () => {
  const home = createTempFolder();
  const [init, json, refused] = await Promise.all([
    runWax(['config', 'init', '--home', home, '--json']),
    runWax(['config', 'import', '--json', saveFile('ModPagespeed off')]),
    runWax(['config', 'init', '--level', 'max']),
  ]);
  expect(JSON.parse(init.stdout)).toEqual({ file: join(home, 'wax.config.json') });
  expect(JSON.parse(json.stdout)).toEqual({ version: 1, disabled: true, implicitCacheTtlMs: 300_000 });
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('does not take --level')]);
});
