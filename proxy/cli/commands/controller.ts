// `wax controller`: runs the central controller of a cluster until it is stopped.

import { formatAuthority, stripBrackets } from '../../base/http/addresses.ts';
import { loadSecrets } from '../../base/secrets.ts';
import { startController } from '../../cluster/controller/server.ts';
import { logFolder } from '../../control/logs/log-files.ts';
import type { Settings } from '../../settings/schema.ts';
import { loadCommandEnvironment, waitForStopSignal } from '../environment.ts';
import type { HomeFlags, ListeningFlags } from '../flags/common.ts';

const DEFAULT_ADDRESS = '127.0.0.1:9299';

function resolveListenAddress(
  { host, port }: ListeningFlags,
  { controllerServer = DEFAULT_ADDRESS }: Settings,
): string {
  if (host === undefined && port === undefined) return controllerServer;
  const configured = controllerServer.startsWith('unix:') ? DEFAULT_ADDRESS : controllerServer;
  const colon = configured.lastIndexOf(':');
  return formatAuthority(
    host ?? stripBrackets(configured.slice(0, colon)),
    port ?? Number(configured.slice(colon + 1)),
  );
}

export async function runControllerCommand(flags: HomeFlags & ListeningFlags): Promise<void> {
  const { home, settings, settingsFile } = await loadCommandEnvironment(flags);
  const stopped = waitForStopSignal();
  const { address, close } = await startController({
    address: resolveListenAddress(flags, settings),
    settings: () => settings,
    secrets: loadSecrets(home),
    logFolder: logFolder(home, settings),
    warn: console.warn,
  });

  if (flags.json) console.log(JSON.stringify({ address, settings: settingsFile }));
  else console.log(`The controller is listening on ${address}; settings from ${settingsFile ?? 'the defaults'}`);
  await stopped;
  await close();
  process.exit(0);
}
