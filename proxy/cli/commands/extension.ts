// `wax extension`: copies a paired extension into the home folder, and explains how to load it.
import { join } from 'node:path';
import { DEFAULT_PORT } from '../../../shared/api/control.ts';
import { formatListenerUrl } from '../../base/http/addresses.ts';
import { Problem } from '../../base/problem.ts';
import { loadSecrets } from '../../base/secrets.ts';
import { installExtension } from '../../chrome/extension.ts';
import { loadCommandEnvironment, printJson } from '../environment.ts';
import type { HomeFlags, ListeningFlags } from '../flags/common.ts';

export async function runExtensionCommand(flags: HomeFlags & ListeningFlags): Promise<void> {
  if (flags.port === 0) throw new Problem('--port must be the port on which the proxy listens.');
  const { home } = await loadCommandEnvironment(flags);
  const folder = join(home, 'extension');
  const address = formatListenerUrl(flags.host ?? '127.0.0.1', flags.port ?? DEFAULT_PORT);
  const { token } = loadSecrets(home);
  await installExtension(folder, { address, token });
  if (flags.json) return printJson({ folder, address, token });

  console.log(`${folder}

1. In Chrome, open chrome://extensions and turn on Developer mode.
2. Choose "Load unpacked", and pick the folder above. It is paired with the proxy at ${address}.
3. Trust Wax's certificates, as "wax ca" explains, and run "wax proxy".

To pair another copy of the extension, paste this token on its options page: ${token}`);
}
