// Creates certificates for test origins.
import { createHash, generateKeyPairSync } from 'node:crypto';
import { issueCertificate } from '../../proxy/listen/certificates/x509.ts';

const DAY_MS = 24 * 60 * 60 * 1000;

/**
 * Creates a server certificate, or a CA certificate if `hosts` is absent. Without `issuer` it is self-signed. `from`
 * and `until` are days from now.
 */
export function createCertificate({
  name = 'test',
  hosts,
  issuer,
  from = -1,
  until = 30,
  type = 'ec',
  bits = 2048,
} = {}) {
  const { privateKey } = generateKeyPairSync(type, { namedCurve: 'P-256', modulusLength: bits });
  const [notBefore, notAfter] = [from, until].map((days) => new Date(Date.now() + days * DAY_MS));
  const certificate = issueCertificate(
    { name, hosts, key: privateKey, notBefore, notAfter },
    issuer?.signer ?? { key: privateKey },
  );
  return {
    signer: { key: privateKey, certificate },
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    cert: certificate.toString(),
    spki: createHash('sha256')
      .update(certificate.publicKey.export({ type: 'spki', format: 'der' }))
      .digest('base64'),
  };
}

export const LOOPBACK_NAMES = ['127.0.0.1', 'localhost'];
export const testAuthority = createCertificate({ name: 'Test origins' });
export const originCertificate = createCertificate({ hosts: LOOPBACK_NAMES, issuer: testAuthority });
