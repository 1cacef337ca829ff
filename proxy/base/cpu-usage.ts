import { cpus } from 'node:os';

function readCpuTimes(): { idle: number; all: number } {
  const times = cpus().map((cpu) => cpu.times);
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  return { idle: sum(times.map(({ idle }) => idle)), all: sum(times.flatMap((time) => Object.values(time))) };
}

/** Returns a function that gives the CPU usage of all cores, from 0 to 1, since its previous call or its creation. */
export function createCpuGauge(): () => number {
  let previous = readCpuTimes();
  return () => {
    const current = readCpuTimes();
    const [all, idle] = [current.all - previous.all, current.idle - previous.idle];
    previous = current;
    return all > 0 ? 1 - idle / all : 0;
  };
}
