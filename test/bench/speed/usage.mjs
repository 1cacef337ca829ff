// Reads a process's CPU and memory usage from Linux's /proc.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const TICK_MS = 10;
const QUIET_MS = 500;
const MAX_BUSY_MS = 300_000;

/** A child process may exit between two reads. */
function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

function sumOverProcessTree(pid, amountOf) {
  const children = read(pid, `task/${pid}/children`).split(' ').filter(Boolean);
  return children.reduce((sum, child) => sum + sumOverProcessTree(child, amountOf), amountOf(pid));
}

/** The CPU time of a process, including its threads and its running and exited children. */
export function cpuMsOf(pid) {
  return sumOverProcessTree(pid, (member) => {
    const ticks = read(member, 'stat').split(') ')[1]?.split(' ').slice(11, 15) ?? [];
    return ticks.reduce((sum, count) => sum + count * TICK_MS, 0);
  });
}

/** The resident memory of a process and its children. The field `VmHWM` gives the peak. */
export function megabytesOf(pid, field = 'VmRSS') {
  const pattern = new RegExp(`${field}:\\s*(\\d+)`);
  return sumOverProcessTree(pid, (member) => ((pattern.exec(read(member, 'status'))?.[1] ?? 0) * 1024) / 1e6);
}

/** Waits for half a second in which the process uses no more than `allowedCpuMs`. */
export async function waitUntilIdle(pid, allowedCpuMs = TICK_MS) {
  for (let waitedMs = 0; waitedMs < MAX_BUSY_MS; waitedMs += QUIET_MS) {
    const before = cpuMsOf(pid);
    await sleep(QUIET_MS);
    if (cpuMsOf(pid) - before <= allowedCpuMs) return;
  }
  throw new Error(`Process ${pid} is still busy after ${MAX_BUSY_MS} ms.`);
}
