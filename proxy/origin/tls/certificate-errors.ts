// Lists everything that is wrong with an origin's certificate. OpenSSL reports only the last error, and Node then skips
// the host name check. To allow one kind of error and no other, Wax has to find them all itself.
import { X509Certificate } from 'node:crypto';
import { checkServerIdentity, type DetailedPeerCertificate, type TLSSocket } from 'node:tls';
import type { FetchHttpsException } from '../../settings/groups/origins.ts';

export interface CertificateError {
  /** Completes "The certificate of HOST …". */
  readonly description: string;
  /** The `fetchHttps` keyword that allows this error, if there is one. */
  readonly allowedBy?: FetchHttpsException;
  /** What would make such a certificate valid. */
  readonly remedy?: string;
}

/** The OpenSSL error codes that the checks below cover. */
const HANDLED_OPENSSL_CODES = new Set([
  'DEPTH_ZERO_SELF_SIGNED_CERT',
  'SELF_SIGNED_CERT_IN_CHAIN',
  'UNABLE_TO_GET_ISSUER_CERT',
  'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
  'CERT_NOT_YET_VALID',
  'CERT_HAS_EXPIRED',
]);
const MIN_RSA_BITS = 2048;
const SERVER_AUTHENTICATION = '1.3.6.1.5.5.7.3.1';

function chainOf(leaf: DetailedPeerCertificate): X509Certificate[] {
  const seen = new Set<DetailedPeerCertificate>();
  for (let link = leaf; link?.raw && !seen.has(link); link = link.issuerCertificate) seen.add(link);
  return [...seen].map((link) => new X509Certificate(link.raw));
}

function leadsToRoot(chain: X509Certificate[], isRoot: (certificate: X509Certificate) => boolean): boolean {
  for (const [index, certificate] of chain.entries()) {
    if (isRoot(certificate)) return true;
    const issuer = chain[index + 1];
    if (!issuer?.ca || !certificate.checkIssued(issuer) || !certificate.verify(issuer.publicKey)) return false;
  }
  return false;
}

/** Node has no name for OpenSSL's error about a short key. The minimum is 1024 bits, and from Node 24 on 2048. */
function describeOtherError(opensslCode: string, chain: X509Certificate[]): CertificateError {
  const bits = Math.min(...chain.map(({ publicKey }) => publicKey.asymmetricKeyDetails?.modulusLength ?? Infinity));
  return opensslCode === 'UNSPECIFIED' && bits < MIN_RSA_BITS
    ? { description: `relies on an RSA key of ${bits} bits, which is too short for Node ${process.versions.node}` }
    : { description: `is invalid (${opensslCode})` };
}

function findChainErrors(
  opensslCode: string,
  chain: X509Certificate[],
  isRoot: (certificate: X509Certificate) => boolean,
) {
  const errors: CertificateError[] = [];
  const [leaf] = chain;
  if (!leaf || !HANDLED_OPENSSL_CODES.has(opensslCode)) return [describeOtherError(opensslCode, chain)];
  if (leaf.keyUsage?.includes(SERVER_AUTHENTICATION) === false)
    errors.push({ description: 'is not meant for a server' });

  const expired = chain.find((certificate) => Date.parse(certificate.validTo) < Date.now());
  if (expired) errors.push({ description: `expired on ${expired.validTo}` });
  const notYetValid = chain.find((certificate) => Date.parse(certificate.validFrom) > Date.now());
  if (notYetValid) {
    errors.push({
      description: `is not valid before ${notYetValid.validFrom}`,
      allowedBy: 'allow_certificate_not_yet_valid',
      remedy: "Check this machine's clock.",
    });
  }

  if (!leadsToRoot(chain, isRoot)) {
    const issuer = chain.at(-1)?.issuer?.replaceAll('\n', ', ');
    const selfSigned = leaf.subject === leaf.issuer && leaf.verify(leaf.publicKey);
    errors.push(
      selfSigned
        ? {
            description: 'is self-signed',
            allowedBy: 'allow_self_signed',
            remedy: 'To trust it, put it in sslCertFile.',
          }
        : {
            description: 'comes from an unknown authority',
            allowedBy: 'allow_unknown_certificate_authority',
            remedy: `To trust its issuer (${issuer}), put that certificate in sslCertFile.`,
          },
    );
  }
  return errors.length > 0 ? errors : [{ description: `is invalid (${opensslCode})` }];
}

/** Returns all errors in the peer's certificate, which must be issued for one of `names`. */
export function findCertificateErrors(
  socket: TLSSocket,
  names: readonly string[],
  isRoot: (certificate: X509Certificate) => boolean,
): CertificateError[] {
  const leaf = socket.getPeerCertificate(true);
  const errors = socket.authorized ? [] : findChainErrors(String(socket.authorizationError), chainOf(leaf), isRoot);
  if (names.every((name) => checkServerIdentity(name, leaf))) {
    errors.push({ description: `is for another name (${leaf.subjectaltname ?? leaf.subject?.CN})` });
  }
  return errors;
}
