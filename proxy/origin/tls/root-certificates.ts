// Loads the root certificates that Wax trusts when it connects to an origin.
import { execFile } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { promisify } from 'node:util';
import { errorCodeOf, Problem, readConfiguredFile } from '../../base/problem.ts';

const UNIX_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

const LIST_WINDOWS_ROOTS = `Get-ChildItem Cert:\\CurrentUser\\Root | ForEach-Object {
  '-----BEGIN CERTIFICATE-----'; [Convert]::ToBase64String($_.RawData, 1); '-----END CERTIFICATE-----' }`;

const PRINT_SYSTEM_ROOTS = "require('node:tls').getCACertificates('system').join('\\n')";
const STORE_TIMEOUT_MS = 60_000;

const STORE_COMMANDS: Partial<Record<NodeJS.Platform, [string, ...string[]]>> = {
  darwin: ['security', 'find-certificate', '-a', '-p', '/Library/Keychains/System.keychain'],
  win32: ['powershell.exe', '-NoProfile', '-Command', LIST_WINDOWS_ROOTS],
};

/** The certificates in a PEM or DER file, as PEM. */
export function parseCertificates(file: Buffer): string[] {
  const blocks = file.toString('latin1').match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  if (blocks) return blocks;
  try {
    return [new X509Certificate(file).toString()];
  } catch {
    return [];
  }
}

function tryReadCertificates(read: () => Buffer): string[] {
  try {
    return parseCertificates(read());
  } catch {
    return [];
  }
}

/** Node can read the system's certificate store itself from version 22.15. */
const { getCACertificates } = tls as { getCACertificates?: (store: 'system') => string[] };

/** Reads the store of macOS or Windows in a child process, because that can block for many seconds. */
export async function readCertificateStore(fallbackCommand: readonly [string, ...string[]]): Promise<string[]> {
  const [command, ...args] = getCACertificates ? [process.execPath, '--print', PRINT_SYSTEM_ROOTS] : fallbackCommand;
  const options = { timeout: STORE_TIMEOUT_MS, maxBuffer: 2 ** 24, windowsHide: true, encoding: 'buffer' } as const;
  return promisify(execFile)(command, args, options).then(
    ({ stdout }) => parseCertificates(stdout),
    () => [],
  );
}

let storeCertificates: Promise<string[]> | undefined;

async function loadOperatingSystemRoots(): Promise<string[]> {
  const command = STORE_COMMANDS[process.platform];
  if (!command)
    return (
      getCACertificates?.('system') ?? UNIX_BUNDLES.flatMap((path) => tryReadCertificates(() => readFileSync(path)))
    );
  storeCertificates ??= readCertificateStore(command);
  return storeCertificates;
}

/** Node's bundled roots, the operating system's, and those in NODE_EXTRA_CA_CERTS and SSL_CERT_FILE. */
export async function loadSystemRoots(env: NodeJS.ProcessEnv): Promise<string[]> {
  const files = [env.NODE_EXTRA_CA_CERTS, env.SSL_CERT_FILE].filter((path) => path !== undefined);
  const added = files.flatMap((path) => tryReadCertificates(() => readFileSync(path)));
  const all = [...tls.rootCertificates, ...(await loadOperatingSystemRoots()), ...added];
  // Remove duplicates: the lists overlap, and OpenSSL takes about a millisecond to parse each certificate.
  return [...new Map(all.map((pem) => [pem.replace(/\s/g, ''), pem])).values()];
}

function requireCertificates(setting: string, path: string, certificates: string[]): string[] {
  if (certificates.length > 0) return certificates;
  throw new Problem(`${setting} names ${path}, which holds no certificate in PEM or DER form.`);
}

function readFolder(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) => tryReadCertificates(() => readFileSync(join(folder, name))));
  } catch (error) {
    throw new Problem(
      `sslCertDirectory names ${folder}, which cannot be read (${errorCodeOf(error)}). Check the path.`,
    );
  }
}

export function loadConfiguredRoots(file: string | undefined, folder: string | undefined): string[] {
  return [
    ...(file
      ? requireCertificates('sslCertFile', file, parseCertificates(readConfiguredFile('sslCertFile', file)))
      : []),
    ...(folder ? requireCertificates('sslCertDirectory', folder, readFolder(folder)) : []),
  ];
}
