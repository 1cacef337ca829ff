// Explains why OpenSSL refuses a certificate or a key that the settings name.
import { errorCodeOf, errorMessageOf } from '../../base/problem.ts';

const KNOWN_ERRORS: readonly (readonly [pattern: RegExp, explanation: string])[] = [
  [
    /ERR_CRYPTO_UNSUPPORTED_OPERATION|^\S* unsupported$/,
    'it is encrypted with an old cipher such as RC2, which Node does not read. ' +
      'Convert it with "openssl pkcs12 -legacy -in OLD.p12 -nodes -out both.pem", and name both.pem as the certificate and the key.',
  ],
  [
    /key too small/i,
    `its key, or its issuer's, is too short for Node ${process.versions.node}. Get one with an RSA key of at least 2048 bits, or an ECDSA key.`,
  ],
  [/md too weak/i, 'it is signed with MD5 or SHA-1, which Node refuses. Get one that is signed with SHA-256.'],
];

/** Completes "The certificate cannot be used: …". `advice` is for an error that has no specific explanation. */
export function explainKeyError(error: unknown, advice: string): string {
  const message = errorMessageOf(error);
  const known = KNOWN_ERRORS.find(([pattern]) => pattern.test(`${errorCodeOf(error) ?? ''} ${message}`));
  const cause = /mac verify failure|bad decrypt/i.test(message) ? 'the passphrase is wrong or missing' : message;
  return known?.[1] ?? `${cause}. ${advice}`;
}
