// Launches Chrome for interactive use, without an automation library, which would take over its dialogs and downloads.
import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type Readable, Transform, type Writable } from 'node:stream';
import { EXTENSION_ID } from '../../shared/api/control.ts';
import { errorCodeOf, Problem } from '../base/problem.ts';

export interface ChromeLaunchOptions {
  readonly executable: string;
  readonly profile: string;
  readonly extension: string;
  /**
   * The hash of the CA's public key. Only this Chrome instance trusts the CA's certificates; no trust store is changed.
   */
  readonly spki: string;
  readonly extraFlags: readonly string[];
}

export interface RunningChrome {
  readonly closed: Promise<void>;
  close(): void;
}

/** Pins Wax's button to the toolbar of a new profile. */
function prepareProfile(profile: string): void {
  mkdirSync(join(profile, 'Default'), { recursive: true });
  try {
    const preferences = { extensions: { pinned_extensions: [EXTENSION_ID] } };
    writeFileSync(join(profile, 'Default', 'Preferences'), JSON.stringify(preferences), { flag: 'wx' });
  } catch (error) {
    if (errorCodeOf(error) !== 'EEXIST') throw error;
  }
}

function buildFlags({ profile, spki, extraFlags }: ChromeLaunchOptions): string[] {
  return [
    `--user-data-dir=${profile}`,
    `--ignore-certificate-errors-spki-list=${spki}`,
    // Branded Chrome ignores --load-extension, so the extension is loaded over a DevTools pipe that only Wax holds.
    '--remote-debugging-pipe',
    '--enable-unsafe-extension-debugging',
    // With the pipe, sites would otherwise detect the tester as a bot.
    '--disable-blink-features=AutomationControlled',
    // Hides the warning bar that the flags above would cause.
    '--test-type',
    // Chrome would try https:// first for an http:// address, and show Wax's error page if that has a bad certificate.
    '--disable-features=HttpsUpgrades,HttpsFirstBalancedModeAutoEnable',
    // On Windows, Edge and a Chrome from an elevated shell would restart themselves, and lose the pipe.
    '--edge-skip-compat-layer-relaunch',
    '--do-not-de-elevate',
    '--no-first-run',
    '--no-default-browser-check',
    // Chrome does not start as root with its sandbox.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ...extraFlags,
    'about:blank',
  ];
}

/** Splits the pipe into DevTools messages, which end in a NUL byte. */
function readMessages(pipe: Readable): ReturnType<typeof createInterface> {
  const lines = new Transform({
    transform: (chunk: Buffer, _encoding, done) =>
      done(
        null,
        chunk.map((byte) => byte || 10),
      ),
  });
  return createInterface({ input: pipe.pipe(lines) });
}

/** Resolves once the extension is loaded. */
export function launchChrome(options: ChromeLaunchOptions): Promise<RunningChrome> {
  prepareProfile(options.profile);
  const child = spawn(options.executable, buildFlags(options), { stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'] });
  const [, , stderr, commandPipe, responsePipe] = child.stdio as unknown as [null, null, Readable, Writable, Readable];
  const closed = new Promise<void>((resolve) => child.on('exit', () => resolve()));
  const send = (id: number, method: string, params = {}): unknown =>
    commandPipe.write(`${JSON.stringify({ id, method, params })}\0`);
  let lastErrorLine = '';
  createInterface({ input: stderr }).on('line', (line) => {
    lastErrorLine = line || lastErrorLine;
  });
  // The pipes only break when Chrome exits, which is reported below.
  for (const pipe of [commandPipe, responsePipe]) pipe.on('error', () => {});

  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new Problem(`${options.executable} cannot be started: ${error.message}.`)));
    void closed.then(() => {
      const hint = 'If a Chrome from "wax open" is still running, close it, or choose another --home.';
      reject(
        new Problem(
          `Chrome exited right after starting. ${hint} ${lastErrorLine && `Its last message: ${lastErrorLine}`}`.trim(),
        ),
      );
    });
    readMessages(responsePipe).on('line', (line) => {
      const { id, error } = JSON.parse(line) as { id?: number; error?: { message: string } };
      if (id !== 1) return;
      if (!error) return resolve({ closed, close: () => send(2, 'Browser.close') });
      reject(new Problem(`Chrome did not load the extension: ${error.message}. A company policy may forbid it.`));
      child.kill();
    });
    send(1, 'Extensions.loadUnpacked', { path: options.extension });
  });
}
