// `wax har`: fetches the running proxy's recent requests as HAR, and prints or saves them.
import { resolve } from 'node:path';
import { ControlApiError, callProxy } from '../../../shared/api/client.ts';
import { DEFAULT_PORT } from '../../../shared/api/control.ts';
import { pluralize } from '../../../shared/format.ts';
import { replaceFile } from '../../base/home.ts';
import { formatListenerUrl } from '../../base/http/addresses.ts';
import { errorMessageOf, Problem } from '../../base/problem.ts';
import { loadSecrets } from '../../base/secrets.ts';
import { loadCommandEnvironment } from '../environment.ts';
import type { HomeFlags, ListeningFlags } from '../flags/common.ts';

export async function runHarCommand(file: string | undefined, flags: HomeFlags & ListeningFlags): Promise<void> {
  const { home } = await loadCommandEnvironment(flags);
  const address = formatListenerUrl(flags.host ?? '127.0.0.1', flags.port ?? DEFAULT_PORT);
  const access = { address, token: loadSecrets(home).token };
  const archive = await callProxy(access, 'GET har').catch((error) => {
    throw error instanceof ControlApiError
      ? new Problem(`${address} is not a Wax with the home ${home}. Check --port and --home.`)
      : new Problem(`No Wax answers at ${address}. Name the running one with --port.`);
  });

  const text = JSON.stringify(archive, null, 2);
  if (!file) return console.log(text);
  await replaceFile(file, text).catch((error) => {
    throw new Problem(`${file} cannot be written: ${errorMessageOf(error)}.`);
  });
  console.log(`Wrote ${pluralize(archive.log.entries.length, 'request')} to ${resolve(file)}`);
}
