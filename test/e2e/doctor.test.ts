import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createTempFolder } from '../support/cleanup.ts';
import { html } from '../support/content.ts';
import { startOrigin } from '../support/origin.ts';
import { runWax, startWax } from '../support/wax.ts';

async function doctor(args, env) {
  const { status, stdout } = await runWax(['doctor', '--json', ...args], { env });
  return { status, ...Object.fromEntries(JSON.parse(stdout).findings.map((found) => [found.check, found])) };
}
const finding = (outcome, detail, advice) => ({
  outcome,
  detail: expect.stringMatching(detail),
  ...(advice && { advice: expect.stringMatching(advice) }),
});

test('on a healthy machine no check fails, and doctor says how to trust the CA', async () => {
  const wax = await startWax();
  const site = await startOrigin({ '/': html() }, { tls: false });
  expect(await doctor([site.url, '--port', String(wax.port)])).toMatchObject({
    status: 0,
    port: finding('ok', /Wax .* is running/),
    ca: finding('ok', /ca\.pem is valid until/),
    trust: finding('warning', /Chrome does not trust/, /ca\.pem/),
    browser: { detail: expect.stringMatching(/Chrome \d+/) },
    codecs: finding('ok', /AVIF/),
    cache: { detail: expect.stringContaining('can be written') },
    origin: finding('ok', /answered 200/),
  });
});

test('doctor continues after each failure, and says what to do about it', async () => {
  const site = await startOrigin({});
  const config = join(createTempFolder(), 'wax.config.json');
  writeFileSync(config, '{ "cachePath": "wax.config.json/cache", "caCertFile": "a.pem", "caKeyFile": "b.pem" }');
  const args = [site.url, '--port', String(site.port), '--config', config];
  expect(await doctor(args, { CHROME_PATH: join(createTempFolder(), 'none') })).toMatchObject({
    status: 1,
    port: finding('failed', /Another program/, /--port/),
    ca: finding('failed', /a\.pem.*Check the path/),
    trust: { outcome: 'skipped' },
    browser: finding('failed', /CHROME_PATH/),
    cache: finding('failed', /cannot be written/, /cachePath/),
    origin: finding('failed', /certificate/, /sslCertFile/),
  });
});

test("without Chrome, doctor checks the system's trust in the CA, and reports the line of a settings error", async () => {
  const { home, authority } = await startWax();
  writeFileSync(join(home, 'wax.config.json'), '{\n"levl": 1 }');
  const env = { WAX_HOME: home, SSL_CERT_FILE: authority.path, CHROME_PATH: join(home, 'none') };
  const { stdout } = await runWax(['doctor', '--port', '0'], { env });
  expect(stdout).toMatch(/^failed +settings .*json:2: levl.*^ok +trust +This system trusts.*^skipped +origin/ms);
});
