// The behaviour for Windows and macOS that can be checked on any system.
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import tls from 'node:tls';
import { expect, test } from 'vitest';
import { findChrome } from '../proxy/chrome/find.ts';
import { formatCurlCommand } from '../proxy/cli/curl-command.ts';
import { isOverloaded, measureLoad } from '../proxy/compare/machine-load.ts';
import { readCertificateStore } from '../proxy/origin/tls/root-certificates.ts';
import { testAuthority } from './support/certificates.ts';
import { createTempFolder } from './support/cleanup.ts';
import { findSkippedFiles } from './support/platform.mjs';

test.each([
  ['win32', 'PROGRAMFILES(X86)', 'Microsoft/Edge/Application/msedge.exe', 'Google/Chrome/Application/chrome.exe'],
  ['linux', 'PATH', 'microsoft-edge', 'chromium'],
])('on %s Edge is found, and Chrome is preferred', (platform, variable, ...browsers) => {
  const folder = createTempFolder();
  for (const path of browsers.map((browser) => join(folder, browser))) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, '');
    expect(findChrome({ [variable]: folder }, platform)).toBe(path);
  }
});

test('the curl command for Windows does not check revocation, and has no empty argument', () => {
  expect(formatCurlCommand('http://127.0.0.1:1', 'ca.pem', 'win32')).toMatch(/^curl\.exe (?!.*"").* --ssl-no-revoke$/);
  expect(formatCurlCommand('http://127.0.0.1:1', 'ca.pem', 'linux')).not.toContain('revoke');
});

test('on Windows the load is the number of busy cores', async () => {
  const measuring = measureLoad('win32');
  for (const start = performance.now(); performance.now() - start < 100; );
  expect(await measuring).toBeGreaterThan(0);
  expect(await measuring).toBeLessThanOrEqual(availableParallelism());
  expect(['win32', 'linux'].map((platform) => isOverloaded({ platform, load: 4, cores: 4 }))).toEqual([true, false]);
});

test('the certificate store is read by a child process, while the event loop runs', async () => {
  let hasTurned = false;
  setImmediate(() => {
    hasTurned = true;
  });
  const roots = await readCertificateStore([process.execPath, '--print', JSON.stringify(testAuthority.cert)]);
  const expected = tls.getCACertificates?.('system') ?? [testAuthority.cert];
  expect([hasTurned, roots]).toEqual([true, expected.map((pem) => pem.trim())]);
});

test('without Redis and nginx their tests are skipped, except on Linux', () => {
  expect(findSkippedFiles('linux', ['redis-server', 'nginx'])).toEqual([]);
  expect(findSkippedFiles('darwin', [])).toEqual([]);
  expect(findSkippedFiles('darwin', ['nginx'])).toEqual(['test/e2e/cluster.test.ts']);
  expect(findSkippedFiles('win32', ['redis-server'])).toContain('test/proxy/cluster/shared-state/sharing.test.ts');
});
