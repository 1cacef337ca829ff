import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startController } from '../../../proxy/cluster/controller/server.ts';
import { parseSettings } from '../../../proxy/config/load.ts';
import { logFileName } from '../../../proxy/control/logs/log-files.ts';
import { computeProbeDelay } from '../../../proxy/control/monitoring/system-load.ts';
import { createCertificate, testAuthority } from '../../support/certificates.ts';
import { createTempFolder, onCleanup } from '../../support/cleanup.ts';
import { photo } from '../../support/content.ts';
import { listenOnFreePort, startOrigin } from '../../support/origin.ts';
import { freePort } from '../../support/programs.mjs';
import { startWax } from '../../support/wax.ts';

const HOUR_MS = 3_600_000;

test('$schema is for editors, and changes no other setting', () => {
  const { $schema: _schema, ...settings } = parseSettings({ $schema: './wax.schema.json' });
  expect(settings).toEqual(parseSettings({}));
});

test('a reverse proxy serves its dashboard on dashboardPort', async () => {
  const [site, dashboardPort] = [await startOrigin({}), await freePort()];
  const wax = await startWax({ dashboardPort }, { origin: site.url });
  expect(new URL(wax.dashboard).port).toBe(String(dashboardPort));
  const hello = await fetch(`http://127.0.0.1:${dashboardPort}/wax.axd/api/hello`);
  expect(await hello.json()).toMatchObject({ product: 'wax' });
});

test.each([
  ['retainPerformanceLogDuration', 'performance'],
  ['retainErrorLogDuration', 'error'],
  ['retainDebugLogDuration', 'trace'],
])('%s deletes the older files of the %s log, and of no other', async (setting, log) => {
  const logPath = createTempFolder();
  const write = (name, hours) => {
    const time = new Date(Date.now() - hours * HOUR_MS);
    const file = logFileName(name, time.getTime(), 'earlier');
    writeFileSync(join(logPath, file), '');
    utimesSync(join(logPath, file), time, time);
    return file;
  };
  const others = ['access', 'error', 'performance', 'trace'].filter((name) => name !== log);
  const kept = [write(log, 1), ...others.map((name) => write(name, 3))];
  write(log, 3);

  await startWax({ logPath, [setting]: 2 });
  const remaining = () => readdirSync(logPath).filter((name) => name.includes('earlier'));
  await expect.poll(() => remaining().sort()).toEqual(kept.sort());
});

// A test cannot set the machine's CPU use, so this one passes it in.
test.each([
  [{ probeCpuThreshold: 60 }, 0],
  [{ probeCpuThreshold: 20, probeCpuFunction: 1, probeCpuOffset: 0 }, 50],
  [{ probeCpuThreshold: 20, probeCpuFunction: 2, probeCpuOffset: 0 }, 25],
  [{ probeCpuThreshold: 20, probeCpuFunction: 2, probeCpuOffset: 7 }, 32],
])('with %j, the status is delayed by %i ms when the CPU is at 60 of 100', (settings, delayMs) => {
  expect(computeProbeDelay({ cpuPercent: 60, freeMemoryMb: 10_000 }, parseSettings(settings))).toBe(delayMs);
});

test('a node reaches a controller that uses TLS only with controllerCaFile', async () => {
  const { cert, key } = createCertificate({ hosts: ['localhost'], issuer: testAuthority });
  const folder = createTempFolder();
  const [controllerCertFile, controllerKeyFile, controllerCaFile] = [cert, key, testAuthority.cert].map(
    (pem, index) => {
      writeFileSync(join(folder, `${index}.pem`), pem);
      return join(folder, `${index}.pem`);
    },
  );
  const controllerToken = 'a-token-for-these-tests';
  const settings = parseSettings({ controllerToken, controllerCertFile, controllerKeyFile });
  const controller = await startController({ address: '127.0.0.1:0', settings: () => settings, secrets: {} });
  onCleanup(controller.close);
  const site = await startOrigin({ '/a.jpg': await photo() });
  const warningsWith = async (more) => {
    const controllerServer = controller.address.replace('127.0.0.1', 'localhost');
    const wax = await startWax({ controllerServer, controllerToken, ...more });
    await wax.send(`${site.url}/a.jpg`, { as: 'image' });
    return wax.warnings;
  };

  expect(await warningsWith({ controllerCaFile })).toEqual([]);
  expect(await warningsWith({})).toEqual([expect.stringContaining('cannot be reached')]);
});

test.each([true, false])('an access log is written only if accessLog is true: %s', async (accessLog) => {
  const [site, logPath] = [await startOrigin({ '/a.txt': 'a' }), createTempFolder()];
  const wax = await startWax({ accessLog, logPath });
  await wax.send(`${site.url}/a.txt`);
  await wax.idle();
  expect(readdirSync(logPath).some((name) => name.startsWith('access-'))).toBe(accessLog);
});

test('Wax connects to a failed Redis again after redisReconnectionDelayMs', async () => {
  const connectionsWith = async (redisReconnectionDelayMs) => {
    const seen = { count: 0 };
    const server = createServer((socket) => {
      seen.count++;
      socket.destroy();
    });
    await startWax({ redisServer: `127.0.0.1:${await listenOnFreePort(server)}`, redisReconnectionDelayMs });
    return seen;
  };
  const [slow, quick] = [await connectionsWith(600_000), await connectionsWith(10)];
  await expect.poll(() => quick.count).toBeGreaterThan(10);
  expect(slow.count).toBe(1);
});
