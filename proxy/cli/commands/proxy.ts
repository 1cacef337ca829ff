// `wax proxy`: runs the proxy, in one process or several, until it gets a signal.
import cluster from 'node:cluster';
import { parseOriginArgument } from '../../base/url-argument.ts';
import type { RoleOptions } from '../../run/standalone-role.ts';
import { launchProxy, type RunningProxy } from '../../start.ts';
import { type CommandEnvironment, loadCommandEnvironment } from '../environment.ts';
import type { ListeningFlags, SettingsFlags } from '../flags/common.ts';

/**
 * The delay before HTTPS is prepared. By then the caller has had time to pair or run a health check, and a browser is
 * still starting.
 */
const HTTPS_WARM_UP_DELAY_MS = 200;

interface ProxyFlags extends SettingsFlags, ListeningFlags {
  readonly origin?: string;
  readonly workers?: number;
}

/**
 * The listener is never removed: a worker may get a signal twice, from its primary and as a member of the process
 * group.
 */
function waitForSignal(signal: NodeJS.Signals): Promise<void> {
  return new Promise((resolve) => process.on(signal, () => resolve()));
}

async function resolveProcessRole(workers: number): Promise<RoleOptions> {
  if (workers === 1) return {};
  if (cluster.worker) return (await import('../../run/workers/worker.ts')).connectToPrimary(cluster.worker);
  const { createPrimaryRole } = await import('../../run/workers/primary.ts');
  return { createRole: (deps) => createPrimaryRole(workers, deps) };
}

function printStartupInfo(
  running: RunningProxy,
  { settings, settingsFile }: CommandEnvironment,
  origin: string | undefined,
  flags: ProxyFlags,
): void {
  const { address, port, authority, dashboard, reports } = running;
  if (flags.json) {
    console.log(
      JSON.stringify({ address, port, origin, ca: authority.path, settings: settingsFile, dashboard, reports }),
    );
  } else {
    console.log(`Wax is listening on ${address}${origin ? `, in front of ${origin}` : ''}`);
    const filtersNote = settings.filters?.length ? ' with the filters that the settings name' : '';
    const stealth = settings.stealthMode ? ', stealth mode' : '';
    console.log(`Level ${settings.level}${filtersNote}${stealth}; settings from ${settingsFile ?? 'the defaults'}`);
    if (!origin) console.log(`For HTTPS, a browser has to trust ${authority.path}. "wax ca" says how.`);
    console.log(`The dashboard is at ${dashboard}`);
  }
  if (origin && settings.sites)
    console.warn('The sites setting does nothing in a reverse proxy, which serves one site.');
  if (!origin && settings.dashboardPort)
    console.warn('dashboardPort does nothing in a forward proxy, whose own address has the dashboard.');
  if (!origin && settings.tlsCertFile) console.warn('tlsCertFile does nothing in a forward proxy.');
  if (origin && (settings.allowedClients || settings.proxyUsers))
    console.warn('allowedClients and proxyUsers do nothing in a reverse proxy, which serves everyone.');
}

export async function runProxyCommand(flags: ProxyFlags): Promise<void> {
  const origin = flags.origin === undefined ? undefined : parseOriginArgument(flags.origin);
  const processRole = await resolveProcessRole(flags.workers ?? 1);
  const environment = await loadCommandEnvironment(flags, processRole.workerContext && (() => {}));
  const [interrupted, terminated] = [waitForSignal('SIGINT'), waitForSignal('SIGTERM')];
  const running = await launchProxy({ ...environment, ...processRole, host: flags.host, port: flags.port, origin });
  if (!processRole.workerContext) printStartupInfo(running, environment, origin, flags);
  setTimeout(running.prepareForHttps, HTTPS_WARM_UP_DELAY_MS);

  await Promise.race([interrupted, terminated.then(running.drain)]);
  await running.close();
  process.exit(0);
}
