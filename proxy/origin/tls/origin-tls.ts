import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import tls, { type SecureContext, type SecureContextOptions, type TLSSocket } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { HttpError } from '../../base/http/http-error.ts';
import { Problem, readConfiguredFile } from '../../base/problem.ts';
import { READ_AHEAD } from '../read-response.ts';
import { type CertificateError, findCertificateErrors } from './certificate-errors.ts';
import { explainKeyError } from './key-errors.ts';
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
  readonly acceptCertificates: readonly string[];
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

export class RejectedCertificateError extends HttpError {}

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
      `The client certificate for ${host} cannot be used: ${explainKeyError(error, 'Check its key and passphrase.')}`,
    );
  }
  return { host, credentials };
}

/** A certificate in the trusted list ends a chain even if it is not self-signed, as it does in a browser. */
function createContext(options: SecureContextOptions): SecureContext {
  return tls.createSecureContext({ ...options, allowPartialTrustChain: true });
}

/** Cached because OpenSSL takes about 60 ms to load the roots, and reloading the settings seldom changes them. */
const anonymousContexts = new LRUCache<string, SecureContext>({ max: 4 });

function getAnonymousContext(ca: string[]): SecureContext {
  const key = ca.join();
  const context = anonymousContexts.get(key) ?? createContext({ ca });
  anonymousContexts.set(key, context);
  return context;
}

/** A host as it is written in a URL: an IPv6 address has brackets. */
function hostOf(name: string): string {
  return isIP(name) === 6 ? `[${name}]` : name;
}

function stripWhitespace(pem: string): string {
  return pem.replace(/\s/g, '');
}

/** TLS towards origins: verifies server certificates, and presents client certificates. */
export class OriginTls {
  readonly #fetchHttpsKeywords: readonly string[];
  readonly #acceptedHosts: readonly string[];
  readonly #identities: readonly ClientIdentity[];
  readonly #anonymous: ClientIdentity = { host: '*', credentials: {} };
  readonly #loadRoots: () => Promise<string[]>;
  #roots?: string[];

  constructor(settings: OriginTlsSettings, env: NodeJS.ProcessEnv, extraRoots: readonly string[] = []) {
    const configured = loadConfiguredRoots(settings.sslCertFile, settings.sslCertDirectory);
    this.#fetchHttpsKeywords = settings.fetchHttps.split(',').map((keyword) => keyword.trim());
    this.#acceptedHosts = settings.acceptCertificates;
    this.#identities = settings.clientCertificates.map(loadIdentity);
    this.#loadRoots = async () => [...configured, ...extraRoots, ...(await loadSystemRoots(env))];
  }

  /** Loads the root certificates now, so that the first connection does not wait for them. */
  preloadRoots(): void {
    if (!this.#fetchHttpsKeywords.includes('disable')) this.#contextFor(this.#anonymous).catch(() => {});
  }

  /** Throws if the settings disable HTTPS to origins. */
  requireEnabled(host: string): void {
    if (!this.#fetchHttpsKeywords.includes('disable')) return;
    const advice = 'Set "fetchHttps": "enable", or point mapOriginDomain at an http:// address.';
    throw new HttpError(502, `${host} uses HTTPS, and fetchHttps is set to disable.`, advice);
  }

  /** Starts TLS on a connection. If the certificate is rejected, no application data has been sent. */
  async secure(
    socket: Socket,
    { host, port, servername = host }: Endpoint,
    protocols = ['http/1.1'],
  ): Promise<TLSSocket> {
    const names = [servername, host];
    const identity = this.#identities.find((entry) => names.some((name) => matchesHost(entry.host, name, port)));
    const secureContext = await this.#contextFor(identity ?? this.#anonymous);
    if (socket.destroyed) throw socket.errored ?? new Error('the connection closed before the TLS handshake');
    const secured = tls.connect({
      socket,
      servername: isIP(servername) ? undefined : servername,
      secureContext,
      ...READ_AHEAD,
      ALPNProtocols: protocols,
      // Both checks are made below instead, where each certificate error can be allowed separately.
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
    });
    // The listener covers the time until a request takes the connection.
    await once(
      secured.on('error', () => {}),
      'secureConnect',
    );
    if (names.some((name) => this.#isAccepted(name, port))) return secured;

    const errors = findCertificateErrors(secured, names, (certificate) => this.#isRoot(certificate.toString()));
    const fatalErrors = errors.filter(
      (error) => !error.allowedBy || !this.#fetchHttpsKeywords.includes(error.allowedBy),
    );
    if (fatalErrors.length === 0) return secured;
    secured.destroy();
    const cause = `The certificate of ${host} ${fatalErrors.map((error) => error.description).join(' and ')}.`;
    throw new RejectedCertificateError(502, cause, this.#adviceFor(fatalErrors, hostOf(host)));
  }

  #isAccepted(name: string, port: number): boolean {
    return this.#acceptedHosts.some((pattern) => matchesHost(pattern, hostOf(name), port));
  }

  #adviceFor(fatalErrors: readonly CertificateError[], host: string): string {
    const accept = `To accept this host's certificate unchecked, run Wax with --accept-certificate ${host}, or set "acceptCertificates": ["${host}"].`;
    const neededKeywords = fatalErrors.map((error) => error.allowedBy);
    if (neededKeywords.includes(undefined)) return accept;
    const keywords = [...this.#fetchHttpsKeywords, ...neededKeywords].join(',');
    const remedies = fatalErrors.map((error) => error.remedy);
    return [...remedies, accept, `To allow this for every host, set "fetchHttps": "${keywords}".`].join(' ');
  }

  async #contextFor(identity: ClientIdentity): Promise<SecureContext> {
    this.#roots ??= await this.#loadRoots();
    identity.context ??=
      identity === this.#anonymous
        ? getAnonymousContext(this.#roots)
        : createContext({ ...identity.credentials, ca: this.#roots });
    return identity.context;
  }

  #isRoot(pem: string): boolean {
    const normalized = stripWhitespace(pem);
    return this.#roots?.some((root) => stripWhitespace(root) === normalized) ?? false;
  }
}
