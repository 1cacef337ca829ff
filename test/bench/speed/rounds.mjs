// Measures several subjects (proxies or servers) in interleaved rounds.
import { cpuMsOf } from './usage.mjs';

const WARM_UP = { cpuMs: 5000, steps: 15_000 };
/** An idle process releases memory, and takes a while to return to full speed. */
const RUN_UP = { cpuMs: 400, steps: 2000 };
const ROUND = { cpuMs: 1200, steps: 8000 };
const ROUNDS = 3;

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Measures the subjects in turn, so that a busy period on the machine affects them all. Returns the median for each.
 */
export async function interleave(rounds, subjects, measure) {
  const values = subjects.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, subject] of subjects.entries()) values[index].push(await measure(subject, round));
  }
  return values.map(median);
}

/**
 * The CPU milliseconds that a process spends per `step`. All `clients` repeat it until the CPU time or step limit is
 * reached.
 */
export async function measureCpuPerStep(pid, clients, step, { cpuMs, steps: maxSteps = Number.POSITIVE_INFINITY }) {
  const before = cpuMsOf(pid);
  let isOver = false;
  let steps = 0;
  const timer = setInterval(() => {
    isOver = cpuMsOf(pid) - before >= cpuMs;
  }, 100);
  const repeat = async (client) => {
    for (; !isOver && steps < maxSteps; steps++) await step(client);
  };
  await Promise.all(clients.map(repeat)).finally(() => clearInterval(timer));
  return (cpuMsOf(pid) - before) / steps;
}

/**
 * The CPU milliseconds per step of each server, in rounds after a warm-up. Each has a `pid`, `open` for its
 * connections, and `step`.
 */
export async function measureServers(subjects) {
  const cost =
    (limits) =>
    async ({ pid, open, step }) => {
      // Reconnect in each round: a server may close idle connections while the others are measured.
      const connections = await open();
      await measureCpuPerStep(pid, connections, step, RUN_UP);
      const ms = await measureCpuPerStep(pid, connections, step, limits);
      for (const connection of connections) connection.close();
      return ms;
    };
  await interleave(1, subjects, cost(WARM_UP));
  return interleave(ROUNDS, subjects, cost(ROUND));
}
