import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TuningSearch } from '../../../proxy/compare/tune/search.ts';
import { writeTunedSettings } from '../../../proxy/compare/tune/settings-file.ts';
import { loadSettings, parseSettings } from '../../../proxy/config/load.ts';
import { FILTERS } from '../../../proxy/optimize/filters/index.ts';
import { createTempFolder } from '../../support/cleanup.ts';
import { startOrigin } from '../../support/origin.ts';
import { FAULTS, injectFaults } from './faults.ts';
import { SHOP, useSharedChrome } from './site.ts';

const { createHarness } = useSharedChrome();

test('tuning keeps a level by adding a rule that avoids its fault, and stops when time is up', async () => {
  const origin = await startOrigin(SHOP);
  const forbidFilters = FILTERS.map(({ name }) => name).filter(
    (name) => !/^(?:rewrite_css|convert_jpeg_to_webp)$/.test(name),
  );
  const filters = injectFaults(FAULTS.find(({ name }) => name === 'a shifted layout').hooks);
  const harness = createHarness({ filters, settings: parseSettings({ forbidFilters }) });
  // The clock only advances when a lower-quality trial starts, so that trial is the last.
  let time = 0;
  const onStatus = (message) => {
    if (message.includes('Quality')) time += 100;
  };
  const targets = [{ url: `${origin.url}/`, device: 'desktop' }];
  const search = new TuningSearch(harness, {
    targets,
    metric: 'bytes',
    runs: 2,
    deadline: 150,
    now: () => time,
    onStatus,
  });
  await search.run();

  const outcomes = search.trials.map(({ outcome }) => outcome);
  expect(search.trials[0]).toMatchObject({
    change: 'level core',
    outcome: 'kept',
    detail: expect.stringMatching(/with a rule against this fault.*p\.price/),
  });
  expect(search.trials.find(({ change }) => change.includes('Quality')).outcome).toBe('kept');
  expect(outcomes.at(-1)).toBe('no time');
  expect(search.tuning).toMatchObject({
    options: { webpRecompressionQuality: 70 },
    rules: [{ path: '/price.css', filters: ['-rewrite_css'] }],
  });
});

test.each([
  ['wax.config.json', '{ "sslCertFile": "ca.pem", "filters": ["-inline_css"], "rules": [{ "path": "own" }] } // Ours'],
  ['wax.config.mjs', 'export default { sslCertFile: "ca.pem", filters: ["-inline_css"], rules: [{ path: "own" }] };'],
])("tuned settings can replace the user's %s", async (name, text) => {
  const [userFolder, out] = [createTempFolder(), createTempFolder()];
  writeFileSync(join(userFolder, name), text);
  const { settings, file } = await loadSettings(join(userFolder, name), userFolder);
  const tuning = {
    level: 'core',
    options: { cssInlineMaxBytes: 9 },
    filters: ['-rewrite_css'],
    rules: [{ path: 'new' }],
  };
  const written = await writeTunedSettings(out, { settings, settingsFile: file }, tuning, ['A page said:\nthrow 1']);

  expect(readFileSync(written, 'utf8')).toMatch(/^\/\/ A page said: throw 1\n/);
  expect((await loadSettings(written, out)).settings).toMatchObject({
    sslCertFile: join(userFolder, 'ca.pem'),
    cssInlineMaxBytes: 9,
    filters: ['-inline_css', '-rewrite_css'],
    rules: [{ path: 'new' }, { path: 'own' }],
  });
});
