import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { vi } from 'vitest';
import { originCertificate, testAuthority } from './certificates.ts';
import { createTempFolder, onCleanup } from './cleanup.ts';
import { findProgram, freePort, launch } from './programs.mjs';

const SLOTS = 16_384;

/** Retries `check` until it passes. For state that another process changes. */
export function eventually(check) {
  return vi.waitFor(check, { timeout: 30_000, interval: 25 });
}

/** Starts a real redis-server on loopback, without persistence. `config` holds redis-server options. */
export async function startRedis({ tls = false, ...config } = {}) {
  const dir = createTempFolder();
  const port = await freePort();
  writeFileSync(join(dir, 'server.pem'), originCertificate.cert + originCertificate.key);
  writeFileSync(join(dir, 'ca.pem'), testAuthority.cert);
  const files = { 'tls-cert-file': 'server.pem', 'tls-key-file': 'server.pem', 'tls-ca-cert-file': 'ca.pem' };
  const tlsOptions = { ...files, 'tls-auth-clients': 'no', 'tls-cluster': 'yes', 'tls-replication': 'yes' };
  const listening = tls ? { port: 0, 'tls-port': port, ...tlsOptions } : { port };
  const all = { bind: '127.0.0.1', dir, save: '', ...listening, ...config };
  const args = Object.entries(all).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const start = () => launch(findProgram('redis-server'), args, /Ready to accept/);
  let server = await start();
  onCleanup(() => server.kill());
  const clientOptions = {
    host: '127.0.0.1',
    port,
    password: config.requirepass,
    protocol: 2,
    tls: tls && { ca: testAuthority.cert },
  };
  return {
    port,
    address: `127.0.0.1:${port}`,
    kill: () => server.kill(),
    async restart() {
      server = await start();
    },
    /** Suspends the server: its connections stay open, but it does not respond. */
    freeze: () => server.child.kill('SIGSTOP'),
    thaw: () => server.child.kill('SIGCONT'),
    /** Starts recording commands. Returns a function that stops recording and returns them. */
    async watch() {
      const monitor = await new Redis({ ...clientOptions, lazyConnect: true }).monitor();
      const commands = [];
      monitor.on('monitor', (_time, command) => commands.push(command));
      return () => {
        monitor.disconnect();
        return commands;
      };
    },
    async call(command, ...rest) {
      const client = new Redis(clientOptions);
      return client.call(command, ...rest).finally(() => client.disconnect());
    },
  };
}

/** Starts another Redis Cluster member, and introduces it to the running ones. */
async function joinCluster(members, config, prepare) {
  const busPort = await freePort();
  const member = await startRedis({ 'cluster-enabled': 'yes', 'cluster-port': busPort, ...config });
  await prepare?.(member);
  for (const other of members) await other.call('CLUSTER', 'MEET', '127.0.0.1', member.port, busPort);
  return member;
}

function waitForCluster(member) {
  return eventually(async () => {
    const info = await member.call('CLUSTER', 'INFO');
    if (!/cluster_state:ok\s+cluster_slots_assigned:16384/.test(info)) throw new Error('No Cluster has formed.');
  });
}

/** Starts a replica of the first member, and waits until it knows that member's slots and can take them over. */
export async function startReplica(members, config = {}) {
  const replica = await joinCluster(members, config);
  const master = await members[0].call('CLUSTER', 'MYID');
  await eventually(() => replica.call('CLUSTER', 'REPLICATE', master));
  await waitForCluster(replica);
  return replica;
}

/** Starts three masters, each with a third of the slots. */
export async function startRedisCluster(config = {}) {
  const members = [];
  for (let index = 0; index < 3; index++) {
    const [first, next] = [index, index + 1].map((third) => Math.floor((SLOTS * third) / 3));
    const takeSlots = async (member) => {
      await member.call('CLUSTER', 'ADDSLOTSRANGE', first, next - 1);
      await member.call('CLUSTER', 'SET-CONFIG-EPOCH', index + 1);
    };
    members.push(await joinCluster(members, config, takeSlots));
  }
  await Promise.all(members.map(waitForCluster));
  return members;
}
