// `wax open`: starts the proxy, and opens a site or the demo shop in a Chrome with the extension loaded.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { DEFAULT_PORT } from '../../../shared/api/control.ts';
import { builtFilePath } from '../../base/package.ts';
import { Problem } from '../../base/problem.ts';
import { parseUrlArgument } from '../../base/url-argument.ts';
import { installExtension } from '../../chrome/extension.ts';
import { explainMissingChrome, findChrome, hasDisplay } from '../../chrome/find.ts';
import { launchChrome, type RunningChrome } from '../../chrome/launch.ts';
import type { SettingsSource } from '../../config/live-settings.ts';
import { loadCertificateAuthority } from '../../listen/certificates/certificate-authority.ts';
import type { Settings } from '../../settings/schema.ts';
import { launchProxy, type ProxyOptions, type RunningProxy } from '../../start.ts';
import { formatCurlCommand } from '../curl-command.ts';
import { type CommandEnvironment, loadCommandEnvironment, waitForStopSignal } from '../environment.ts';
import type { ListeningFlags, SettingsFlags } from '../flags/common.ts';

const SHOP_PORT = DEFAULT_PORT + 1;

/**
 * Uses the usual port if it is free, so that cookies and bookmarks keep working between runs, and any free port
 * otherwise.
 */
function startOnPreferredPort<Started>(port: number, startOn: (port: number) => Promise<Started>): Promise<Started> {
  return startOn(port).catch(() => startOn(0));
}

/** Starts the demo shop, and returns its URL and the proxy options needed to reach it. */
async function startDemo({
  home,
  settings,
  following,
}: CommandEnvironment & { following: SettingsSource }): Promise<{ url: string; options: Partial<ProxyOptions> }> {
  const { startDemoShop } = await import('../../demo/shop.ts');
  const { addShopInstantPage } = await import('../../demo/settings.ts');
  const authority = loadCertificateAuthority(home, settings);
  const shop = { tls: authority.issue('localhost'), photoFolder: builtFilePath('demo-photos') };
  const { url } = await startOnPreferredPort(SHOP_PORT, (port) => startDemoShop({ ...shop, port }));
  const { env } = process;
  const addShopSettings = (base: Settings): Settings =>
    addShopInstantPage({ ...base, sites: base.sites && [...base.sites, 'localhost'] }, url);
  return {
    url,
    options: {
      extraRoots: [authority.chain],
      env: { ...env, no_proxy: `${env.no_proxy || env.NO_PROXY || ''},localhost` },
      settings: addShopSettings(settings),
      following: { ...following, adjust: (base) => addShopSettings(following.adjust(base)) },
    },
  };
}

async function openChrome(
  home: string,
  { address, token, authority }: RunningProxy,
  url: string,
): Promise<RunningChrome> {
  const { env } = process;
  const extraFlags =
    env.WAX_CHROME_FLAGS?.split(/\s+(?=--)/)
      .map((flag) => flag.trim())
      .filter(Boolean) ?? [];
  const executable = findChrome(env);
  if (!executable) throw new Problem(explainMissingChrome(env));
  if (!hasDisplay(env) && !extraFlags.some((flag) => flag.startsWith('--headless')))
    throw new Problem('There is no display to show Chrome on.');

  const folder = join(home, 'chrome');
  const extension = join(folder, 'extension');
  await installExtension(extension, { address, token, open: url, launch: randomUUID() });
  return launchChrome({ executable, extension, extraFlags, profile: join(folder, 'profile'), spki: authority.spki });
}

function printNoChromeHelp(problem: unknown, { address, port, authority }: RunningProxy, url: string): undefined {
  if (!(problem instanceof Problem)) throw problem;
  const curl = formatCurlCommand(address, authority.path);
  console.log(`
${problem.message}
Wax keeps running. To see both arms from a terminal:

  ${curl} -H "X-Wax: on" "${url}"
  ${curl} -H "X-Wax: off" "${url}"

For a Chrome of your own, "wax extension --port ${port}" and "wax ca" say what to do. Ctrl+C stops Wax.`);
  return undefined;
}

export async function runOpenCommand(input: string | undefined, flags: SettingsFlags & ListeningFlags): Promise<void> {
  const site = input === undefined ? undefined : parseUrlArgument(input).href;
  const environment = await loadCommandEnvironment(flags);
  const stopped = waitForStopSignal();
  const { url, options } = site ? { url: site, options: {} } : await startDemo(environment);
  const startOn = (port: number) => launchProxy({ ...environment, ...options, host: flags.host, port });
  const running = await (flags.port === undefined ? startOnPreferredPort(DEFAULT_PORT, startOn) : startOn(flags.port));
  console.log(`Wax is listening on ${running.address}`);
  if (!site) console.log(`The demo shop is at ${url}`);
  console.log(`The dashboard is at ${running.dashboard}`);

  const chrome = await openChrome(environment.home, running, url).catch((error) =>
    printNoChromeHelp(error, running, url),
  );
  if (chrome) console.log('Chrome is open. Click the Wax button, then "Open side by side". Closing Chrome stops Wax.');

  await Promise.race([stopped, ...(chrome ? [chrome.closed] : [])]);
  chrome?.close();
  await Promise.all([chrome?.closed, running.close()]);
  process.exit(0);
}
