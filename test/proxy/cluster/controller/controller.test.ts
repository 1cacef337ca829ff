import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { expect, test } from 'vitest';
import { listBinaryLogFiles } from '../../../../proxy/cluster/binary-log/writer.ts';
import { CONTROLLER_SERVICE } from '../../../../proxy/cluster/controller/protocol.ts';
import { RemoteScheduler } from '../../../../proxy/cluster/controller/remote-scheduler.ts';
import { startController } from '../../../../proxy/cluster/controller/server.ts';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { withPermit } from '../../../../proxy/optimize/scheduling/permits.ts';
import { LocalScheduler } from '../../../../proxy/optimize/scheduling/scheduler.ts';
import { createCertificate, testAuthority } from '../../../support/certificates.ts';
import { createTempFolder, onCleanup } from '../../../support/cleanup.ts';
import { photo } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { IS_POSIX } from '../../../support/platform.mjs';
import { createHome, startServerProcess } from '../../../support/processes.ts';
import { runWax, startWax } from '../../../support/wax.ts';

const controllerToken = 'a-token-for-these-tests';

async function startTestController(overrides, address = '127.0.0.1:0') {
  const settings = parseSettings({
    controllerToken,
    maxRewritesAtOnce: 1,
    maxExpensiveOperationsAtOnce: 1,
    ...overrides,
  });
  const controller = await startController({ address, settings: () => settings, secrets: {} });
  onCleanup(controller.close);
  return controller;
}

async function connectNode({ address }, { token = controllerToken, caFile } = {}) {
  const reports = [];
  const node = new RemoteScheduler({
    address,
    caFile,
    credential: () => `Bearer ${token}`,
    fallback: new LocalScheduler(() => parseSettings({})),
    report: (_, message) => reports.push(message),
  });
  onCleanup(() => node.close());
  await node.connect();
  return Object.assign(node, { reports });
}

/** Resolves when the controller has read everything that the node sent earlier. */
const roundTrip = (node) => withPermit(node.expensiveOperation(), async () => {});

function openRawCall({ address }, pairs = {}) {
  const client = new Client(address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  const metadata = new Metadata();
  for (const [key, value] of Object.entries({ authorization: `Bearer ${controllerToken}`, ...pairs }))
    metadata.set(key, value);
  const { path, requestSerialize, responseDeserialize } = CONTROLLER_SERVICE.ScheduleRewrite;
  onCleanup(() => client.close());
  return client.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, metadata).on('error', () => {});
}

test('the controller adds up the requests of all nodes, and runs the most requested first', async () => {
  const controller = await startTestController();
  const [one, other] = [await connectNode(controller), await connectNode(controller)];
  const first = one.rewrite('first', 1);
  await first.granted;
  const order = [];
  const ask = (node, key, requests) => {
    const permit = node.rewrite(key, requests);
    return { permit, done: withPermit(permit, async () => order.push(key)) };
  };
  const asks = [ask(one, 'three', 3), ask(one, 'both', 2), ask(other, 'both', 2), ask(other, 'flooded', 1)];
  for (let request = 0; request < 100_000; request++) asks[3].permit.addRequests(1);
  for (const node of [one, other, one, other, one, other]) await roundTrip(node);
  expect(order).toEqual([]);
  first.release();
  await Promise.all(asks.map(({ done }) => done));
  expect([order, one.reports, other.reports]).toEqual([['flooded', 'both', 'three', 'both'], [], []]);
});

test.each([
  ['breaks off its call', {}, (call) => call.cancel(), 'Cancelled on client'],
  ['passes its deadline', { permitDeadlineMs: 100 }, () => {}, 'the permit was held beyond permitDeadlineMs'],
])('a permit is released when its holder %s', async (_, settings, end, details) => {
  const controller = await startTestController(settings);
  const node = await connectNode(controller);
  const call = openRawCall(controller);
  const ended = new Promise((resolve) => call.on('status', resolve));
  call.write({ key: 'held' });
  await once(call, 'data');
  const next = node.rewrite('next', 1);
  end(call);
  await next.granted;
  expect([(await ended).details, node.reports]).toEqual([details, []]);
});

test('a full queue rejects, and a node with a wrong token falls back to its own scheduler', async () => {
  const controller = await startTestController({ maxWaitingRewrites: 1 });
  const node = await connectNode(controller);
  await node.rewrite('held', 1).granted;
  node.rewrite('waiting', 1);
  await expect(node.rewrite('late', 1).granted).rejects.toThrow('too many rewrites are waiting');

  const stranger = await connectNode(controller, { token: 'another-token-altogether' });
  await Promise.all([stranger.rewrite('a', 1).granted, stranger.rewrite('b', 1).granted]);
  expect(stranger.reports).toEqual([expect.stringContaining('the token is missing or wrong')]);
});

test.runIf(IS_POSIX)(
  'the controller takes over the Unix socket of a dead controller, but not of a running one',
  async () => {
    const path = join(createTempFolder(), 'controller.sock');
    spawnSync(process.execPath, [
      '-e',
      'net.createServer().listen(process.argv[1], () => process.kill(process.pid, 9))',
      path,
    ]);
    expect(existsSync(path)).toBe(true);
    const controller = await startTestController({}, `unix:${path}`);
    await expect(startTestController({}, `unix:${path}`)).rejects.toThrow('The controller cannot listen');
    const node = await connectNode(controller);
    await roundTrip(node);
    expect(node.reports).toEqual([]);
  },
);

test('the controller supports TLS', async () => {
  const { cert, key } = createCertificate({ hosts: ['localhost'], issuer: testAuthority });
  const folder = createTempFolder();
  const [controllerCertFile, controllerKeyFile, caFile] = [cert, key, testAuthority.cert].map((pem, index) => {
    writeFileSync(join(folder, `${index}.pem`), pem);
    return join(folder, `${index}.pem`);
  });
  const { address } = await startTestController({ controllerCertFile, controllerKeyFile });
  const node = await connectNode({ address: address.replace('127.0.0.1', 'localhost') }, { caFile });
  await roundTrip(node);
  expect([node.reports, (await connectNode({ address })).reports]).toEqual([
    [],
    [expect.stringContaining('cannot be reached')],
  ]);
});

const picture = await photo();
const images = await startOrigin((request, response) => {
  // Different trailing bytes after the JPEG make each URL a separate rewrite.
  response.writeHead(200, { 'content-type': 'image/jpeg', 'cache-control': 'max-age=600' });
  response.end(Buffer.concat([picture, Buffer.from(request.url)]));
});
const contentTypeOf = async (wax, name) =>
  (await wax.send(`${images.url}/${name}.jpg`, { as: 'image' })).headers['content-type'];

test('two nodes with one cachePath and one controller rewrite an image once', async () => {
  const { address } = await startTestController({ maxRewritesAtOnce: 4 });
  const settings = { controllerServer: address, controllerToken, cachePath: createTempFolder() };
  const nodes = [await startWax(settings), await startWax(settings)];
  expect(await Promise.all(nodes.map((wax) => contentTypeOf(wax, 'both')))).toEqual(['image/webp', 'image/webp']);
  expect(nodes.map((wax) => wax.engine.codecs.jobsRun).sort()).toEqual([0, 1]);
});

test('every image is still rewritten when the controller is killed under load, and the node reconnects', async () => {
  const home = createHome({ controllerToken, controllerBinaryLog: '*', maxRewritesAtOnce: 1 });
  const first = await startServerProcess(['controller'], home);
  const wax = await startWax({ controllerServer: first.address, controllerToken });
  const loads = Array.from({ length: 12 }, (_, index) => contentTypeOf(wax, `load-${index}`));
  await Promise.race(loads);
  first.run.child.kill('SIGKILL');
  expect(new Set([...(await Promise.all(loads)), await contentTypeOf(wax, 'without')])).toEqual(
    new Set(['image/webp']),
  );
  await expect.poll(() => wax.warnings.at(-1)).toContain('cannot be reached');

  const again = createHome({ controllerToken, controllerBinaryLog: '*' });
  await startServerProcess(['controller', '--port', first.address.split(':')[1]], again);
  await expect.poll(() => wax.warnings.at(-1)).toContain('is back');
  await contentTypeOf(wax, 'after');
  const logged = async () => (await runWax(['logs', 'controller', '--home', again, '--grep', 'client_header'])).stdout;
  await expect
    .poll(logged)
    .toMatch(/1\.1 +CLIENT_HEADER +\/wax\.Controller\/ScheduleRewrite +127\.0\.0\.1:\d+\n.*Expensive/);
});

test.runIf(IS_POSIX)(
  'the binary log contains the calls that its filter selects, truncated and without the token',
  async () => {
    const controllerBinaryLog = 'wax.Controller/*{h:12;m:8},-wax.Controller/ScheduleExpensiveOperation';
    const home = createHome({ controllerToken, controllerBinaryLog });
    const controller = await startServerProcess(['controller'], home);
    await roundTrip(await connectNode(controller));
    const call = openRawCall(controller, { zone: 'north', rack: 'too-long' });
    call.write({ key: 'a-key-that-is-cut' });
    await once(call, 'data');
    call.end({ requests: 7 });
    await once(call, 'status');
    controller.run.child.kill();
    await controller.run.ended;

    const [file] = await listBinaryLogFiles(join(home, 'logs'));
    const bytes = readFileSync(file);
    expect(bytes.includes(controllerToken)).toBe(false);
    // Fields 2 to 5 of the first record: call 1, entry 1, a client header, logged by the server.
    expect(bytes.subarray(4, 4 + bytes.readUInt32BE(0)).toString('hex')).toContain('1001180120012802');
    appendFileSync(file, bytes.subarray(0, 9));
    const { stdout } = await runWax(['logs', 'controller', '--json', '--home', home]);
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { event: 'CLIENT_HEADER', sequence: 1, metadata: ['zone: north'], truncated: true },
      { event: 'CLIENT_MESSAGE', bytes: 19, message: btoa('\n\x11a-key-'), truncated: true },
      { event: 'SERVER_HEADER' },
      { event: 'SERVER_MESSAGE', bytes: 0 },
      { event: 'CLIENT_MESSAGE', message: { requests: 7 } },
      { event: 'CLIENT_HALF_CLOSE' },
      { event: 'SERVER_TRAILER', sequence: 7, status: 'OK' },
    ]);
  },
);
