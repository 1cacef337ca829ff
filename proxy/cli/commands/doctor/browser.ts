// Checks that Chrome starts, and whether it trusts Wax's CA without extra flags.
import { once } from 'node:events';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Browser } from 'playwright-core';
import { errorMessageOf } from '../../../base/problem.ts';
import { hasDisplay } from '../../../chrome/find.ts';
import { type BrowserSession, openBrowserSession } from '../../../compare/harness/browser-session.ts';
import type { CertificateAuthority } from '../../../listen/certificates/certificate-authority.ts';
import { buildTrustInstructions } from '../../../listen/certificates/trust-instructions.ts';
import { loadSystemRoots } from '../../../origin/tls/root-certificates.ts';
import { type DoctorOutcome, type DoctorResult, okOutcome, runDoctorCheck } from './check.ts';

async function chromeTrusts(browser: Browser, authority: CertificateAuthority): Promise<boolean> {
  const server = createServer(authority.issue('127.0.0.1'), (_request, response) => response.end('Wax'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    await (await browser.newPage()).goto(`https://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    return true;
  } catch (error) {
    if (errorMessageOf(error).includes('ERR_CERT_')) return false;
    throw error;
  } finally {
    server.close().closeAllConnections();
  }
}

async function systemTrusts({ chain }: CertificateAuthority, env: NodeJS.ProcessEnv): Promise<boolean> {
  const stripWhitespace = (pem: string): string => pem.replace(/\s/g, '');
  return (await loadSystemRoots(env)).some((root) => stripWhitespace(chain).includes(stripWhitespace(root)));
}

async function checkTrust(
  authority: CertificateAuthority | undefined,
  browserSession: BrowserSession | undefined,
  env: NodeJS.ProcessEnv,
): Promise<DoctorOutcome> {
  if (!authority) return { outcome: 'skipped', detail: 'It needs the CA.' };
  const subject = browserSession ? 'Chrome' : 'This system';
  if (browserSession ? await chromeTrusts(browserSession.browser, authority) : await systemTrusts(authority, env))
    return okOutcome(`${subject} trusts the CA.`);
  const commands = buildTrustInstructions(authority).find(({ platform }) => platform === process.platform)?.trust ?? [
    'wax ca',
  ];
  const advice = ['"wax open" and "wax compare" do not need that. For your everyday browser, run:', ...commands].join(
    '\n',
  );
  return { outcome: 'warning', detail: `${subject} does not trust the CA.`, advice };
}

export async function checkBrowser(
  authority: CertificateAuthority | undefined,
  env: NodeJS.ProcessEnv,
): Promise<DoctorResult[]> {
  let browserSession: BrowserSession | undefined;
  const browser = await runDoctorCheck('browser', async () => {
    browserSession = await openBrowserSession(env);
    const detail = [`Chrome ${browserSession.browser.version()} starts.`, ...browserSession.warnings].join(' ');
    if (hasDisplay(env)) return okOutcome(detail);
    return {
      outcome: 'warning',
      detail: `${detail} There is no display.`,
      advice: '"wax compare" needs no display. For "wax open", set DISPLAY.',
    };
  });
  const trust = await runDoctorCheck('trust', () => checkTrust(authority, browserSession, env));
  await browserSession?.close();
  return [trust, browser];
}
