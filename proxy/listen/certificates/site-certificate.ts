import { createSecureContext, type SecureContext } from 'node:tls';
import { errorMessageOf } from '../../base/problem.ts';
import { loadKeyPair } from './key-pair.ts';

const RELOAD_INTERVAL_MS = 60_000;

export interface SiteCertificateSettings {
  readonly tlsCertFile?: string;
  readonly tlsKeyFile?: string;
}

/**
 * Returns a getter for the TLS certificate of a reverse proxy, or undefined if the settings name none. Renewal replaces
 * the files in place, so they are reloaded periodically. If a reload fails, the last valid pair stays in use.
 */
export function watchSiteCertificate(
  settings: SiteCertificateSettings,
  now: () => number,
  warn: (message: string) => void,
): (() => SecureContext) | undefined {
  if (!settings.tlsCertFile) return undefined;
  const read = (): SecureContext => createSecureContext(loadKeyPair(settings, 'tlsCertFile', 'tlsKeyFile'));
  let context = read();
  let readAt = now();
  return () => {
    if (now() - readAt < RELOAD_INTERVAL_MS) return context;
    readAt = now();
    try {
      context = read();
    } catch (error) {
      warn(`${errorMessageOf(error)} Wax keeps the last good certificate.`);
    }
    return context;
  };
}
