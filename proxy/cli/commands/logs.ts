// `wax logs`: prints the end of a log, and optionally follows it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { AccessLogEntry, ErrorLogEntry } from '../../../shared/api/dashboard.ts';
import { formatBytes, formatPercentChange } from '../../../shared/format.ts';
import { isAtLeast, type LogLevel, type LogName } from '../../../shared/logs.ts';
import { Problem } from '../../base/problem.ts';
import { logFolder } from '../../control/logs/log-files.ts';
import { LogReader } from '../../control/logs/log-reader.ts';
import { loadCommandEnvironment } from '../environment.ts';
import type { HomeFlags } from '../flags/common.ts';
import { sanitizeForTerminal } from '../progress-line.ts';

const DEFAULT_LINES = 50;
const FOLLOW_INTERVAL_MS = 250;

type LogLine = AccessLogEntry & ErrorLogEntry;

interface LogsFlags extends HomeFlags {
  readonly follow?: boolean;
  readonly lines?: number;
  readonly grep?: string;
  readonly severity?: LogLevel;
}

function formatMs(value = 0): string {
  return `${value.toFixed(1).padStart(7)} ms`;
}

const COLUMN_FORMATTERS: Record<Exclude<LogName, 'trace'>, (line: LogLine) => string[]> = {
  access: ({ client, status, arm = '-', cache = '-', bytes, originalBytes = 0, totalMs, method, url }) => [
    client,
    String(status).padStart(3),
    arm.padEnd(3),
    cache.padEnd(6),
    formatBytes(bytes).padStart(8),
    formatPercentChange(originalBytes, bytes).padStart(5),
    formatMs(totalMs),
    `${method} ${url}`,
  ],
  error: ({ level, code, message, url }) => [level.padEnd(7), `WAXERR_${code}`, message, url ? `(${url})` : ''],
  performance: ({ originMs, optimizerMs, totalMs, url }) => [
    `origin ${formatMs(originMs)}`,
    `optimizer ${formatMs(optimizerMs)}`,
    `total ${formatMs(totalMs)}`,
    url,
  ],
};

async function readLines(
  log: LogName,
  reader: LogReader,
  maxLines: number,
  { grep = '', severity, json }: LogsFlags,
): Promise<string[]> {
  const matchesGrep = (text: string): boolean => text.toLowerCase().includes(grep.toLowerCase());
  if (log === 'trace') {
    const traces = await reader.traces(maxLines, matchesGrep);
    return traces.map((trace) =>
      json ? JSON.stringify({ trace }) : trace.split('\n').map(sanitizeForTerminal).join('\n'),
    );
  }
  const formatLine = (line: LogLine): string =>
    sanitizeForTerminal([line.time, ...COLUMN_FORMATTERS[log](line)].join('  ')).trimEnd();
  const matchesFlags = (line: LogLine): boolean =>
    (!severity || isAtLeast(line.level, severity)) && (!grep || matchesGrep(formatLine(line)));
  return (await reader.lines(maxLines, matchesFlags)).map((line) => (json ? JSON.stringify(line) : formatLine(line)));
}

/** Returns a function that reads the lines added to a log since its last call. */
async function openLog(log: LogName | 'controller', folder: string, flags: LogsFlags) {
  if (log === 'controller') return (await import('./logs-controller.ts')).openControllerLog(folder, flags);
  const reader = new LogReader(log, folder);
  return (maxLines: number) => readLines(log, reader, maxLines, flags);
}

export async function runLogsCommand(log: LogName | 'controller', flags: LogsFlags): Promise<void> {
  if (flags.severity && log !== 'error') throw new Problem('--severity is for "wax logs error".');
  const { home, settings } = await loadCommandEnvironment(flags);
  const folder = logFolder(home, settings);
  const readNewLines = await openLog(log, folder, flags);
  const first = await readNewLines(flags.lines ?? (log === 'trace' ? 1 : DEFAULT_LINES));
  for (const line of first) console.log(line);
  if (first.length === 0)
    console.warn(`Nothing${flags.grep || flags.severity ? ' like that' : ''} is in the ${log} log in ${folder}.`);
  if (!flags.follow) return;

  // Runs until Ctrl+C.
  for (;;) {
    await sleep(FOLLOW_INTERVAL_MS);
    for (const line of await readNewLines(Number.POSITIVE_INFINITY)) console.log(line);
  }
}
