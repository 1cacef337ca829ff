import {
  createHash,
  createPrivateKey,
  generateKeyPairSync,
  type KeyObject,
  randomBytes,
  X509Certificate,
} from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createSecureContext, type SecureContext } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { readOrCreateSecret, replaceFileSync } from '../../base/home.ts';
import { errorMessageOf, Problem, readConfiguredFile } from '../../base/problem.ts';
import { explainKeyError } from '../../origin/tls/key-errors.ts';
import { parseCertificates } from '../../origin/tls/root-certificates.ts';
import { issueCertificate } from './x509.ts';

const DAY_MS = 24 * 60 * 60 * 1000;
const CA_VALIDITY_DAYS = 3650;
const LEAF_VALIDITY_DAYS = 30;
const RENEW_AFTER_DAYS = 20;
/** PEM parsers skip text outside the blocks, so the file can state its format version and still be valid PEM. */
const KEY_FILE_HEADING = 'Wax certificate authority, format 1. Keep this file secret.\n';

export interface CertificateAuthoritySettings {
  readonly caCertFile?: string;
  readonly caKeyFile?: string;
  readonly caKeyPassphrase?: string;
}

function generateKey(): KeyObject {
  return generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
}

function pemOf(key: KeyObject): string {
  return key.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** Starts a day in the past, for clients whose clock is behind. */
function validityPeriod(now: number, days: number): { notBefore: Date; notAfter: Date } {
  return { notBefore: new Date(now - DAY_MS), notAfter: new Date(now + days * DAY_MS) };
}

/** The certificate authority (CA) that issues a certificate for each site that Wax intercepts. */
export class CertificateAuthority {
  /** The path of the CA's certificate file. */
  readonly path: string;
  readonly certificate: X509Certificate;
  /** The CA's certificate as PEM, followed by the certificates of its issuers, if any. */
  readonly chain: string;
  readonly #key: KeyObject;
  readonly #now: () => number;
  readonly #leafKey = generateKey();
  readonly #leaves = new LRUCache<string, { context: SecureContext; renewAt: number }>({ max: 500 });

  constructor(path: string, certificates: Buffer, key: KeyObject, now: () => number) {
    this.path = path;
    this.chain = `${parseCertificates(certificates).join('\n')}\n`;
    this.certificate = new X509Certificate(this.chain);
    this.#key = key;
    this.#now = now;
    if (!this.certificate.ca) throw new Error('the certificate is not that of an authority');
    if (!this.certificate.checkPrivateKey(key)) throw new Error('the key does not belong to the certificate');
    if (!['rsa', 'ec'].includes(key.asymmetricKeyType ?? '')) throw new Error('the key is neither RSA nor ECDSA');
    if (Date.parse(this.certificate.validTo) < now()) throw new Error(`it expired on ${this.certificate.validTo}`);
  }

  /** The hash of the CA's public key, in the form that Chrome's `--ignore-certificate-errors-spki-list` takes. */
  get spki(): string {
    const publicKey = this.certificate.publicKey.export({ type: 'spki', format: 'der' });
    return createHash('sha256').update(publicKey).digest('base64');
  }

  /** Issues a server certificate for a host. Returns the private key and the certificate chain as PEM. */
  issue(host: string): { key: string; cert: string } {
    const options = {
      name: host,
      hosts: [host],
      key: this.#leafKey,
      ...validityPeriod(this.#now(), LEAF_VALIDITY_DAYS),
    };
    const leaf = issueCertificate(options, { key: this.#key, certificate: this.certificate });
    return { key: pemOf(this.#leafKey), cert: leaf.toString() + this.chain };
  }

  contextFor(host: string): SecureContext {
    const cached = this.#leaves.get(host);
    if (cached && this.#now() < cached.renewAt) return cached.context;
    const context = createSecureContext(this.issue(host));
    this.#leaves.set(host, { context, renewAt: this.#now() + RENEW_AFTER_DAYS * DAY_MS });
    return context;
  }
}

function createKeyFile(now: number): string {
  const key = generateKey();
  const name = `Wax local CA ${randomBytes(4).toString('hex')}`;
  const certificate = issueCertificate({ name, key, ...validityPeriod(now, CA_VALIDITY_DAYS) }, { key });
  return KEY_FILE_HEADING + pemOf(key) + certificate.toString();
}

function loadGeneratedCa(path: string, now: () => number): CertificateAuthority {
  // The key and the certificate share one file, so that two concurrent first runs cannot produce a mismatched pair.
  const keyFile = join(dirname(path), 'ca-key.pem');
  const keyAndCertificate = readOrCreateSecret(keyFile, () => createKeyFile(now()));
  try {
    return new CertificateAuthority(path, Buffer.from(keyAndCertificate), createPrivateKey(keyAndCertificate), now);
  } catch (error) {
    const advice = 'Restore the file, or delete it to get a new authority, which you will have to trust again.';
    throw new Problem(`The certificate authority in ${keyFile} cannot be used: ${errorMessageOf(error)}. ${advice}`);
  }
}

function loadConfiguredCa(
  path: string,
  settings: CertificateAuthoritySettings,
  now: () => number,
): CertificateAuthority {
  const { caCertFile, caKeyFile, caKeyPassphrase: passphrase } = settings;
  if (!caCertFile || !caKeyFile) return loadGeneratedCa(path, now);

  const certificates = readConfiguredFile('caCertFile', caCertFile);
  const key = readConfiguredFile('caKeyFile', caKeyFile);
  try {
    const authority = new CertificateAuthority(path, certificates, createPrivateKey({ key, passphrase }), now);
    // OpenSSL refuses a weak CA only when it is used.
    authority.contextFor('localhost');
    return authority;
  } catch (error) {
    const advice = 'Check caCertFile, caKeyFile and caKeyPassphrase.';
    throw new Problem(`The certificate authority in ${caCertFile} cannot be used: ${explainKeyError(error, advice)}`);
  }
}

/**
 * Loads the CA named in the settings, or else Wax's own, which is generated on the first run. Writes the certificate of
 * the CA in use to ca.pem.
 */
export function loadCertificateAuthority(
  home: string,
  settings: CertificateAuthoritySettings,
  now: () => number = Date.now,
): CertificateAuthority {
  const path = join(home, 'ca.pem');
  const authority = loadConfiguredCa(path, settings, now);
  try {
    if (!existsSync(path) || readFileSync(path, 'utf8') !== authority.chain) replaceFileSync(path, authority.chain);
  } catch (error) {
    throw new Problem(`Wax cannot write ${path}: ${errorMessageOf(error)}. Choose another home with --home.`);
  }
  return authority;
}
