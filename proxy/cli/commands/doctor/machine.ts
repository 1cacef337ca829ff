// Checks the port, the folders and the codecs on this machine.
import { once } from 'node:events';
import { mkdir, mkdtemp, rm, statfs, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { API_PATH, type HelloResponse } from '../../../../shared/api/control.ts';
import { formatBytes } from '../../../../shared/format.ts';
import { SingleFlight } from '../../../base/concurrency.ts';
import { formatAuthority, formatListenerUrl } from '../../../base/http/addresses.ts';
import { errorCodeOf, errorMessageOf } from '../../../base/problem.ts';
import { MemoryStore } from '../../../cache/stores/store.ts';
import { parseSettings } from '../../../config/load.ts';
import { CodecJobQueue, CodecService } from '../../../optimize/index.ts';
import { type DoctorOutcome, okOutcome } from './check.ts';

const HELLO_TIMEOUT_MS = 5000;
const IMAGE_FORMATS = ['jpeg', 'png', 'webp', 'avif'] as const;

async function fetchHello(address: string): Promise<Partial<HelloResponse> | null> {
  try {
    const response = await fetch(`${address}${API_PATH}hello`, {
      signal: AbortSignal.timeout(HELLO_TIMEOUT_MS),
      redirect: 'manual',
    });
    return (await response.json()) as Partial<HelloResponse> | null;
  } catch {
    return null;
  }
}

export async function checkPort(host: string, port: number): Promise<DoctorOutcome> {
  const authority = formatAuthority(host, port);
  const probe = createServer().listen(port, host);
  try {
    await once(probe, 'listening');
    await once(probe.close(), 'close');
    return okOutcome(`${authority} is free.`);
  } catch (error) {
    if (errorCodeOf(error) !== 'EADDRINUSE')
      return {
        outcome: 'failed',
        detail: `Wax cannot listen on ${authority}: ${errorMessageOf(error)}.`,
        advice: 'Check --host and --port.',
      };
  }
  const hello = await fetchHello(formatListenerUrl(host, port));
  if (hello?.product === 'wax') return okOutcome(`Wax ${hello.version} is running on ${authority}.`);
  return {
    outcome: 'failed',
    detail: `Another program listens on ${authority}.`,
    advice: 'Stop it, or give Wax another port with --port.',
  };
}

/**
 * `setting` is the setting that names the folder. `required` is the space it may take, and the setting that limits
 * that.
 */
export async function checkFolder(
  folder: string,
  setting: string,
  required?: { bytes: number; setting: string },
): Promise<DoctorOutcome> {
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const scratch = await mkdtemp(join(folder, 'doctor-'));
    await writeFile(join(scratch, 'probe'), 'probe').finally(() => rm(scratch, { recursive: true }));
  } catch (error) {
    const advice = `Fix its permissions, or name another folder in ${setting}.`;
    return { outcome: 'failed', detail: `${folder} cannot be written (${errorCodeOf(error)}).`, advice };
  }
  const { bavail, bsize } = await statfs(folder);
  const detail = `${folder} can be written, with ${formatBytes(bavail * bsize)} free.`;
  if (!required || bavail * bsize >= required.bytes) return okOutcome(detail);
  return {
    outcome: 'warning',
    detail,
    advice: `It may grow to ${formatBytes(required.bytes)}. Make room, or lower ${required.setting}.`,
  };
}

/** Runs a small job in each native library. The text jobs run in a codec process, as they do in the proxy. */
export async function checkCodecs(): Promise<DoctorOutcome> {
  const memory = new MemoryStore(1024 * 1024);
  const codecs = new CodecService(
    { shared: memory, memoryOnly: memory },
    new SingleFlight(),
    new CodecJobQueue(parseSettings({})),
  );
  try {
    await codecs.shared.minifyCss('a { color: red }');
    await codecs.shared.scanCss('a { color: red }');
    await codecs.shared.minifyJs('let a = 1;');
  } finally {
    codecs.close();
  }
  const { default: sharp } = await import('sharp');
  const square = sharp({ create: { width: 16, height: 16, channels: 3, background: 'orange' } });
  for (const format of IMAGE_FORMATS) await square.clone().toFormat(format).toBuffer();
  return okOutcome('CSS, JavaScript, JPEG, PNG, WebP and AVIF work.');
}
