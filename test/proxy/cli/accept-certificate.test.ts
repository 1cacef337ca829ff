import { expect, test } from 'vitest';
import { createCertificate } from '../../support/certificates.ts';
import { send } from '../../support/client.ts';
import { startOrigin } from '../../support/origin.ts';
import { createHome, startServerProcess } from '../../support/processes.ts';
import { runWax } from '../../support/wax.ts';

const expired = createCertificate({ hosts: ['other.test'], from: -9, until: -2 });

test('--accept-certificate accepts an expired certificate for another name', async () => {
  const site = await startOrigin({ '/': 'ok' }, { tls: expired });
  const args = ['proxy', '--origin', site.url, '--accept-certificate', '127.0.0.1'];
  const wax = await startServerProcess(args, createHome({ acceptCertificates: ['other.example'] }));
  expect((await send(wax, `${wax.address}/`)).text).toBe('ok');
});

test('--accept-certificate needs a named host', async () => {
  const { status, stderr } = await runWax(['proxy', '--accept-certificate', '*']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('must name a host')]);
});
