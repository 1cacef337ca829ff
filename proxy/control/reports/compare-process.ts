// Runs `wax compare` as a child process, so that its Chrome and its proxies can neither slow down nor crash this proxy.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { z } from 'zod';
import type { Exclusion } from '../../../shared/api/control.ts';
import type { ComparisonProgress, ComparisonRequest } from '../../../shared/api/reports.ts';
import { NETWORK_PRESETS, type NetworkConditions } from '../../../shared/network.ts';
import { CANCEL_MESSAGE } from '../../base/cancellation.ts';
import { builtFilePath } from '../../base/package.ts';
import type { Settings } from '../../settings/schema.ts';

/** How long the command gets to close its Chrome before it is killed. */
const KILL_DELAY_MS = 3000;
const MAX_ERROR_LINES = 5;

const progressSchema = z.object({ done: z.number(), total: z.number(), remainingMs: z.number(), message: z.string() });

/** What a comparison inherits from the proxy that starts it. */
export interface ComparisonContext {
  readonly home: string;
  readonly settings: Settings;
  readonly settingsFile?: string;
  readonly env: NodeJS.ProcessEnv;
  exclusions(): readonly Exclusion[];
}

function formatNetworkFlag(network: NetworkConditions | null): string {
  const format = (link: NetworkConditions | null): string =>
    link ? [link.downKbps, link.upKbps, link.latencyMs].map(Math.round).join('/') : 'none';
  const preset = Object.entries(NETWORK_PRESETS).find(([, candidate]) => format(candidate.network) === format(network));
  return preset?.[0] ?? format(network);
}

export function buildCompareArguments(
  request: ComparisonRequest,
  context: ComparisonContext,
  files: { out: string; cookies: string },
): string[] {
  const { url, network, filters = [], options = {}, device, runs } = request;
  const { home, settings, settingsFile } = context;
  const items = [...filters, ...Object.entries(options).map(([name, value]) => `${name}=${value}`)];
  // A filter name without + or - makes the list exhaustive, and the command rejects `--level` together with that.
  const usesLevel = [...(settings.filters ?? []), ...filters].every((name) => /^[+-]/.test(name));
  const flags = {
    home,
    config: settingsFile,
    level: usesLevel ? settings.level : undefined,
    b: items.join(',') || 'on',
    network: network === undefined ? undefined : formatNetworkFlag(network),
    device,
    runs,
    out: files.out,
    'storage-state': files.cookies,
    progress: 'json',
  };
  return [
    ...Object.entries(flags).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}=${value}`])),
    ...settings.acceptCertificates.map((host) => `--accept-certificate=${host}`),
    ...context.exclusions().flatMap((exclusion) => (exclusion.saved ? [] : [`--exclude=${exclusion.url}`])),
    '--',
    url,
  ];
}

function parseProgressLine(line: string): ComparisonProgress | undefined {
  try {
    return progressSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

export interface CompareProcessOptions {
  readonly env: NodeJS.ProcessEnv;
  readonly signal: AbortSignal;
  onProgress(progress: ComparisonProgress): void;
}

/** Resolves when the process exits, with the error message to show if it produced no report. */
export async function runCompareProcess(
  args: readonly string[],
  { env, signal, onProgress }: CompareProcessOptions,
): Promise<string> {
  signal.throwIfAborted();
  const command = [builtFilePath('proxy/cli/main.js'), 'compare', ...args];
  const child = spawn(process.execPath, command, {
    env,
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    windowsHide: true,
  });
  signal.addEventListener('abort', () => {
    child.send(CANCEL_MESSAGE, () => {});
    setTimeout(() => child.kill('SIGKILL'), KILL_DELAY_MS).unref();
  });

  let errorLines: string[] = [];
  createInterface(child.stderr as Readable).on('line', (line) => {
    const progress = parseProgressLine(line);
    if (progress) onProgress(progress);
    // Lines before the latest progress line were only warnings. Indented lines are stack traces, of no use to the user.
    errorLines = progress ? [] : [...errorLines, ...(/^\S/.test(line) ? [line] : [])].slice(0, MAX_ERROR_LINES);
  });
  const [status, exitSignal] = await once(child, 'close');
  return errorLines.join(' ') || `The comparison ended early (${exitSignal ?? `exit status ${status}`}). Try it again.`;
}
