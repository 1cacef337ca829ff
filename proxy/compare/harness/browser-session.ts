// Launches the Chrome that loads the pages, with a temporary home folder for the proxies. Closing it removes the
// folder.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { errorMessageOf, Problem } from '../../base/problem.ts';
import { explainMissingChrome, findChrome } from '../../chrome/find.ts';
import { loadCertificateAuthority } from '../../listen/certificates/certificate-authority.ts';

/** Forces all traffic through Wax, which applies the host lists. Chrome cannot connect anywhere directly. */
const PROXY_ONLY_FLAGS = [
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--disable-quic',
];
const DISABLED_FEATURES = [
  // Each window would start a process for its address bar, which competes for CPU with the page being timed.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  // So would Chrome's spare renderer process, which is of little use here: a profile rarely opens a second tab.
  'SpareRendererForSitePerProcess',
  // Chrome honours only one --disable-features flag, so the relevant entries of Playwright's list are repeated here.
  'AimEnabled',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'TcpPortRandomizationWin',
  'ThirdPartyStoragePartitioning',
];
export const DISABLE_FEATURES_FLAG = `--disable-features=${DISABLED_FEATURES.join()}`;
const REPEATABILITY_FLAGS = [
  DISABLE_FEATURES_FLAG,
  // The requests of out-of-process frames would be missing from the page's network log.
  '--disable-site-isolation-trials',
  // Partial raster can antialias an edge differently from a full raster.
  '--disable-partial-raster',
  '--disable-blink-features=AutomationControlled',
];

/** Playwright's handlers would close Chrome, and let the run continue as if the pages had failed. */
const NO_SIGNAL_HANDLERS = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };

export interface BrowserSession {
  readonly browser: Browser;
  readonly home: string;
  readonly warnings: readonly string[];
  close(): Promise<void>;
}

async function launch(executablePath: string, args: string[]): Promise<Pick<BrowserSession, 'browser' | 'warnings'>> {
  const start = (chromiumSandbox: boolean): Promise<Browser> =>
    chromium.launch({ executablePath, args, chromiumSandbox, ...NO_SIGNAL_HANDLERS });
  try {
    // Chrome does not start as root with its sandbox.
    return { browser: await start(process.getuid?.() !== 0), warnings: [] };
  } catch (error) {
    if (!/sandbox(?:ing)? (?:failed|helper)|no usable sandbox|namespace/i.test(errorMessageOf(error))) throw error;
    return { browser: await start(false), warnings: ["Chrome's sandbox does not work here, so it ran without one."] };
  }
}

export async function openBrowserSession(env: NodeJS.ProcessEnv): Promise<BrowserSession> {
  const executable = findChrome(env);
  if (!executable) throw new Problem(explainMissingChrome(env));

  // A temporary home keeps a logged-in site's resources out of the user's cache, and old cache entries out of the
  // result.
  const home = mkdtempSync(join(tmpdir(), 'wax-compare-'));
  const removeHome = (): void => {
    process.off('exit', removeHome);
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once('exit', removeHome);

  const trustCaFlag = `--ignore-certificate-errors-spki-list=${loadCertificateAuthority(home, {}).spki}`;
  const userFlags = env.WAX_CHROME_FLAGS?.trim().split(/\s+(?=--)/) ?? [];
  const args = [...PROXY_ONLY_FLAGS, ...REPEATABILITY_FLAGS, trustCaFlag, ...userFlags.filter(Boolean)];
  const { browser, warnings } = await launch(executable, args).catch((error) => {
    removeHome();
    const [cause] = errorMessageOf(error).split('\n');
    throw new Problem(`${executable} did not start (${cause}). Set CHROME_PATH to a working Chrome or Chromium.`);
  });
  return {
    browser,
    home,
    warnings,
    async close() {
      await browser.close();
      removeHome();
    },
  };
}
