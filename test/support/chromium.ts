// Launches Chromium for tests, restricted to loopback.
import { chromium } from 'playwright-core';
import { findChrome } from '../../proxy/chrome/find.ts';
import { DISABLE_FEATURES_FLAG } from '../../proxy/compare/harness/browser-session.ts';
import { originCertificate } from './certificates.ts';
import { onCleanup } from './cleanup.ts';
import { findProgram } from './programs.mjs';

/** Keeps Chromium on this machine: only loopback names resolve, and it makes no background requests. */
export const LOOPBACK_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

/** Chromium's headless shell has Chrome's engine and network stack, and opens a profile at a third of the cost. */
export const LIGHTWEIGHT_CHROME =
  process.env.CHROME_PATH || findProgram('chromium-headless-shell') || findChrome(process.env);

/**
 * Launch options for a full Chrome, with extensions and a disk cache. It trusts the test origins and the given proxies.
 */
export function fullChromeOptions(...proxies) {
  const trusted = [originCertificate, ...proxies].map(({ spki }) => spki);
  return {
    executablePath: findChrome(process.env),
    args: [...LOOPBACK_FLAGS, DISABLE_FEATURES_FLAG, `--ignore-certificate-errors-spki-list=${trusted.join(',')}`],
  };
}

/** Like `fullChromeOptions`, for a Chromium that only has to render pages. */
export function chromiumOptions(...proxies) {
  return { ...fullChromeOptions(...proxies), executablePath: LIGHTWEIGHT_CHROME };
}

/** Flags that send loopback traffic, and nothing else, through Wax. */
export function proxyFlags(wax) {
  return [`--proxy-server=${wax.address}`, '--proxy-bypass-list=*;<-loopback>'];
}

/** Launches Chromium without the extension. It uses `wax` as its proxy if given, and otherwise connects directly. */
export async function launchChromium(wax) {
  const options = wax ? chromiumOptions(wax) : chromiumOptions();
  const browser = await chromium.launch({ ...options, args: [...options.args, ...(wax ? proxyFlags(wax) : [])] });
  onCleanup(() => browser.close());
  return browser;
}
