// Locates an installed Chrome, Chromium or Edge, in that order.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

const EXECUTABLE_NAMES = [
  'google-chrome-stable',
  'google-chrome',
  'chromium',
  'chromium-browser',
  'chrome',
  'microsoft-edge-stable',
  'microsoft-edge',
];
const WINDOWS_EXECUTABLES = [
  'Google/Chrome/Application/chrome.exe',
  'Chromium/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
];

function listInstallPaths(env: NodeJS.ProcessEnv, platform: NodeJS.Platform): string[] {
  if (platform === 'darwin') {
    const apps = ['Google Chrome', 'Chromium', 'Google Chrome for Testing', 'Microsoft Edge'];
    const folders = ['/Applications', join(homedir(), 'Applications')];
    return apps.flatMap((app) => folders.map((folder) => join(folder, `${app}.app`, 'Contents', 'MacOS', app)));
  }
  if (platform === 'win32') {
    const folders = [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA].filter(
      (folder) => folder !== undefined,
    );
    return WINDOWS_EXECUTABLES.flatMap((executable) => folders.map((folder) => join(folder, executable)));
  }
  return EXECUTABLE_NAMES.flatMap((command) =>
    (env.PATH ?? '')
      .split(delimiter)
      .filter(Boolean)
      .map((folder) => join(folder, command)),
  );
}

/** Returns the path of the executable. If `CHROME_PATH` is set, no other location is tried. */
export function findChrome(env: NodeJS.ProcessEnv, platform = process.platform): string | undefined {
  return (env.CHROME_PATH ? [env.CHROME_PATH] : listInstallPaths(env, platform)).find((path) => existsSync(path));
}

export function explainMissingChrome(env: NodeJS.ProcessEnv): string {
  return env.CHROME_PATH
    ? `CHROME_PATH is ${env.CHROME_PATH}, and there is no such file.`
    : 'No Chrome, Chromium or Edge was found. Install one, or set CHROME_PATH to its executable.';
}

export function hasDisplay(env: NodeJS.ProcessEnv): boolean {
  return process.platform === 'darwin' || process.platform === 'win32' || Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
}
