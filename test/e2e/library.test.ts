// Tests the package as its users import it. test/examples/arms.test.ts runs as a test file of its own.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { compare, Problem, startProxy } from 'wax-harness';
import { createCertificate } from '../support/certificates.ts';
import { LIGHTWEIGHT_CHROME } from '../support/chromium.ts';
import { createTempFolder, onCleanup } from '../support/cleanup.ts';
import { send } from '../support/client.ts';
import { bigCss, bigJs, html, links } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';

const EXAMPLES = ['arms.test.ts', ...readdirSync('test/examples/playwright').map((name) => `playwright/${name}`)].map(
  (name) => `test/examples/${name}`,
);
const SHOP = {
  '/': html(links('a.css'), '<button>Add to cart</button><p role="status">Empty</p><script src="a.js"></script>'),
  '/a.css': bigCss(),
  '/a.js': bigJs(
    "document.querySelector('button').onclick = () => { document.querySelector('p').textContent = '1 item'; };",
  ),
};
const httpSite = await startOrigin(SHOP, { tls: false });

const node = (args, env) =>
  promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } }).catch((error) => {
    throw new Error(error.stdout + error.stderr);
  });

test('the Playwright example passes in both arms', async () => {
  const site = await startOrigin(SHOP, { tls: createCertificate({ hosts: ['127.0.0.1'] }) });
  const flags = [
    '--config=test/examples/playwright',
    '--workers=1',
    '--timeout=300000',
    '--reporter=list',
    `--output=${createTempFolder()}`,
  ];
  const { stdout } = await node(['node_modules/@playwright/test/cli.js', 'test', ...flags], {
    SITE: site.url,
    CHROME_PATH: LIGHTWEIGHT_CHROME,
  });
  expect(stdout).toMatch(/original.*optimized.*2 passed/s);
});

test('the examples type-check against the package, and match those in the manual', async () => {
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --allowImportingTsExtensions --module nodenext --types node';
  await node(['node_modules/typescript/bin/tsc', ...flags.split(' '), ...EXAMPLES]);
  const manual = readFileSync('docs/reference/library.md', 'utf8');
  expect(EXAMPLES.filter((file) => !manual.includes(readFileSync(file, 'utf8')))).toEqual([]);
});

test('compare returns the report, and writes it to the given folder', async () => {
  const out = createTempFolder();
  const steps = [];
  const options = { runs: 0, device: 'desktop', allow: ['127.0.0.1'], out, onProgress: (step) => steps.push(step) };
  const { verdict, pages } = await compare(httpSite.url, options);
  expect([verdict.same, pages.length, existsSync(join(out, 'report.html')), steps.length > 0]).toEqual([
    true,
    1,
    true,
    true,
  ]);
});

test('allow blocks other hosts, and a setting without effect gets a warning', async () => {
  const warnings = [];
  const wax = await startProxy({
    allow: ['localhost'],
    settings: { splitTestId: 'a' },
    onWarning: (text) => warnings.push(text),
  });
  onCleanup(() => wax.close());
  expect((await send({ ...wax, port: new URL(wax.address).port }, httpSite.url)).text).toContain('is blocked');
  expect(warnings).toEqual([expect.stringContaining('does nothing without split')]);
});

test.each([
  [() => startProxy({ settings: { levl: 'max' } }), 'Did you mean "level"'],
  [() => startProxy({ arm: 'both' }), 'arm: must be'],
  [() => startProxy({ level: 'max' }), 'level is not an option'],
  [() => compare(httpSite.url, { budgets: ['lcp=1s'] }), 'Did you mean "budget"'],
  [() => compare(httpSite.url, { budget: 'lcp=1s' }), 'budget: must be a list'],
  [() => startProxy({ settings: {}, config: 'a.json' }), 'not both'],
  [() => startProxy({ port: httpSite.port }), 'is in use'],
  [() => compare(httpSite.url, { runs: -1 }), 'runs:'],
  [() => compare(httpSite.url, { network: '9g' }), 'network:'],
  [() => compare([]), 'Name a page'],
])('bad input is a Problem: %s', async (call, message) => {
  const error = await call().catch((thrown) => thrown);
  expect([error instanceof Problem, error.message]).toEqual([true, expect.stringContaining(message)]);
});
