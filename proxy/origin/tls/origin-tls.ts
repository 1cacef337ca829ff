import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import tls, { type SecureContext, type SecureContextOptions, type TLSSocket } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { HttpError } from '../../base/http/http-error.ts';
import { errorMessageOf, Problem, readConfiguredFile } from '../../base/problem.ts';
import { READ_AHEAD } from '../read-response.ts';
import { type CertificateError, findCertificateErrors } from './certificate-errors.ts';
import { loadConfiguredRoots, loadSystemRoots } from './root-certificates.ts';

export interface ClientCertificate {
  readonly host: string;
  readonly certFile?: string;
  readonly keyFile?: string;
  readonly pfxFile?: string;
  readonly passphrase?: string;
}

export interface OriginTlsSettings {
  readonly fetchHttps: string;
  readonly sslCertFile?: string;
  readonly sslCertDirectory?: string;
  readonly clientCertificates: readonly ClientCertificate[];
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
  /** The TLS server name (SNI), if a mapping makes it differ from `host`. */
  readonly servername?: string;
}

interface ClientIdentity {
  readonly host: string;
  readonly credentials: SecureContextOptions;
  context?: SecureContext;
}

function loadIdentity({ host, certFile, keyFile, pfxFile, passphrase }: ClientCertificate): ClientIdentity {
  const read = (path?: string): Buffer | undefined =>
    path ? readConfiguredFile('clientCertificates', path) : undefined;
  const credentials = { cert: read(certFile), key: read(keyFile), pfx: read(pfxFile), passphrase };
  try {
    tls.createSecureContext(credentials);
  } catch (error) {
    throw new Problem(
      `The client certificate for ${host} cannot be used: ${errorMessageOf(error)}. Check its key and passphrase.`,
    );
  }
  return { host, credentials };
}

/** Cached because OpenSSL takes about 60 ms to load the roots, and reloading the settings seldom changes them. */
const anonymousContexts = new LRUCache<string, SecureContext>({ max: 4 });

function getAnonymousContext(ca: string[]): SecureContext {
  const key = ca.join();
  const context = anonymousContexts.get(key) ?? tls.createSecureContext({ ca });
  anonymousContexts.set(key, context);
  return context;
}

function stripWhitespace(pem: string): string {
  return pem.replace(/\s/g, '');
}

/** TLS towards origins: verifies server certificates, and presents client certificates. */
export class OriginTls {
  readonly #fetchHttpsKeywords: readonly string[];
  readonly #identities: readonly ClientIdentity[];
  readonly #anonymous: ClientIdentity = { host: '*', credentials: {} };
  readonly #loadRoots: () => string[];
  #roots?: string[];

  constructor(settings: OriginTlsSettings, env: NodeJS.ProcessEnv, extraRoots: readonly string[] = []) {
    const configured = loadConfiguredRoots(settings.sslCertFile, settings.sslCertDirectory);
    this.#fetchHttpsKeywords = settings.fetchHttps.split(',').map((keyword) => keyword.trim());
    this.#identities = settings.clientCertificates.map(loadIdentity);
    this.#loadRoots = () => [...configured, ...extraRoots, ...loadSystemRoots(env)];
  }

  /** Loads the root certificates now, so that the first connection does not wait for them. */
  preloadRoots(): void {
    if (!this.#fetchHttpsKeywords.includes('disable')) this.#contextFor(this.#anonymous);
  }

  /** Throws if the settings disable HTTPS to origins. */
  requireEnabled(host: string): void {
    if (!this.#fetchHttpsKeywords.includes('disable')) return;
    const advice = 'Set "fetchHttps": "enable", or point mapOriginDomain at an http:// address.';
    throw new HttpError(502, `${host} uses HTTPS, and fetchHttps is set to disable.`, advice);
  }

  /** Starts TLS on a connection. If the certificate is rejected, no application data has been sent. */
  async secure(socket: Socket, { host, port, servername = host }: Endpoint): Promise<TLSSocket> {
    const names = [servername, host];
    const identity = this.#identities.find((entry) => names.some((name) => matchesHost(entry.host, name, port)));
    const secured = tls.connect({
      socket,
      servername: isIP(servername) ? undefined : servername,
      secureContext: this.#contextFor(identity ?? this.#anonymous),
      ...READ_AHEAD,
      ALPNProtocols: ['http/1.1'],
      // Both checks are made below instead, where each certificate error can be allowed separately.
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
    });
    await once(secured, 'secureConnect');

    const errors = findCertificateErrors(secured, names, (certificate) => this.#isRoot(certificate.toString()));
    const fatalErrors = errors.filter(
      (error) => !error.allowedBy || !this.#fetchHttpsKeywords.includes(error.allowedBy),
    );
    if (fatalErrors.length === 0) return secured;
    secured.destroy();
    const cause = `The certificate of ${host} ${fatalErrors.map((error) => error.description).join(' and ')}.`;
    throw new HttpError(502, cause, this.#adviceFor(fatalErrors));
  }

  #adviceFor(fatalErrors: readonly CertificateError[]): string {
    const neededKeywords = fatalErrors.map((error) => error.allowedBy);
    if (neededKeywords.includes(undefined)) return 'No setting allows this. The site needs a new certificate.';
    const setting = `To accept it, set "fetchHttps": "${[...this.#fetchHttpsKeywords, ...neededKeywords].join(',')}".`;
    if (neededKeywords.includes('allow_certificate_not_yet_valid')) return `${setting} Or check this machine's clock.`;
    return `${setting} To trust only this issuer, put its certificate in sslCertFile.`;
  }

  #contextFor(identity: ClientIdentity): SecureContext {
    this.#roots ??= this.#loadRoots();
    identity.context ??=
      identity === this.#anonymous
        ? getAnonymousContext(this.#roots)
        : tls.createSecureContext({ ...identity.credentials, ca: this.#roots });
    return identity.context;
  }

  #isRoot(pem: string): boolean {
    const normalized = stripWhitespace(pem);
    return this.#roots?.some((root) => stripWhitespace(root) === normalized) ?? false;
  }
}
