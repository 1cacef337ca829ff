// Creates X.509 certificates. node-forge builds the ASN.1 structure. node:crypto generates the keys and signs, about
// thirty times as fast as node-forge would.
import { createHash, createPublicKey, type KeyObject, randomBytes, sign, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import forge from 'node-forge';

const { asn1, pki } = forge;
type Asn1Node = forge.asn1.Asn1;

export interface CertificateSigner {
  readonly key: KeyObject;
  /** Absent for a self-signed certificate. */
  readonly certificate?: X509Certificate;
}

export interface CertificateOptions {
  readonly name: string;
  readonly key: KeyObject;
  /** The host names and IP addresses of a server certificate. If absent, a CA certificate is created. */
  readonly hosts?: readonly string[];
  readonly notBefore: Date;
  readonly notAfter: Date;
}

/** Field indexes in a version 3 TBSCertificate (RFC 5280, section 4.1). */
const FIELD = { signature: 2, issuer: 3, subject: 5, publicKey: 6 } as const;
const OID = { rsaSha256: '1.2.840.113549.1.1.11', ecdsaSha256: '1.2.840.10045.4.3.2', keyIdentifier: '2.5.29.14' };

const parse = (der: Buffer): Asn1Node => asn1.fromDer(der.toString('binary'));
const serialize = (node: Asn1Node): Buffer => Buffer.from(asn1.toDer(node).getBytes(), 'binary');
const childrenOf = (node: Asn1Node | undefined): Asn1Node[] => (Array.isArray(node?.value) ? node.value : []);
const sequence = (...children: Asn1Node[]): Asn1Node =>
  asn1.create(asn1.Class.UNIVERSAL, asn1.Type.SEQUENCE, true, children);
const primitive = (type: forge.asn1.Type, bytes: string): Asn1Node =>
  asn1.create(asn1.Class.UNIVERSAL, type, false, bytes);
const oidBytes = (oid: string): string => asn1.oidToDer(oid).getBytes();

function algorithmOf(key: KeyObject): Asn1Node {
  if (key.asymmetricKeyType === 'ec') return sequence(primitive(asn1.Type.OID, oidBytes(OID.ecdsaSha256)));
  return sequence(primitive(asn1.Type.OID, oidBytes(OID.rsaSha256)), primitive(asn1.Type.NULL, ''));
}

/** The subject and key identifier of an issuer, byte for byte. node-forge's own parser reads only RSA certificates. */
function readIssuerFields(certificate: X509Certificate): { name?: Asn1Node; keyIdentifier?: string } {
  const fields = childrenOf(childrenOf(parse(certificate.raw))[0]);
  const extensions = childrenOf(childrenOf(fields.at(-1))[0]).map(childrenOf);
  const wrapped = extensions.find(([oid]) => oid?.value === oidBytes(OID.keyIdentifier))?.at(-1)?.value;
  const keyIdentifier = typeof wrapped === 'string' ? (asn1.fromDer(wrapped).value as string) : undefined;
  return { name: fields[FIELD.subject], keyIdentifier };
}

function buildExtensions({ hosts }: CertificateOptions, publicKey: Buffer, issuerKeyIdentifier?: string): object[] {
  const identifier = primitive(asn1.Type.OCTETSTRING, createHash('sha1').update(publicKey).digest('binary'));
  const identifiers = [
    { id: OID.keyIdentifier, value: identifier },
    ...(issuerKeyIdentifier ? [{ name: 'authorityKeyIdentifier', keyIdentifier: issuerKeyIdentifier }] : []),
  ];
  if (!hosts) {
    return [
      { name: 'basicConstraints', critical: true, cA: true },
      { name: 'keyUsage', critical: true, keyCertSign: true, cRLSign: true },
      ...identifiers,
    ];
  }
  const altNames = hosts.map((host) => (isIP(host) ? { type: 7, ip: host } : { type: 2, value: host }));
  return [
    { name: 'basicConstraints', critical: true, cA: false },
    { name: 'keyUsage', critical: true, digitalSignature: true },
    { name: 'extKeyUsage', serverAuth: true, clientAuth: true },
    { name: 'subjectAltName', altNames },
    ...identifiers,
  ];
}

export function issueCertificate(options: CertificateOptions, signer: CertificateSigner): X509Certificate {
  const issuer = signer.certificate && readIssuerFields(signer.certificate);
  const publicKey = createPublicKey(options.key).export({ type: 'spki', format: 'der' });

  const draft = pki.createCertificate();
  // The leading byte keeps the number positive.
  draft.serialNumber = `01${randomBytes(15).toString('hex')}`;
  draft.validity = { notBefore: options.notBefore, notAfter: options.notAfter };
  draft.setSubject([{ name: 'commonName', value: options.name.slice(0, 64) }].map(asUtf8));
  draft.setIssuer(draft.subject.attributes);
  draft.setExtensions(buildExtensions(options, publicKey, issuer?.keyIdentifier));
  // node-forge supports only RSA, so it gets placeholders for the fields that are replaced below.
  draft.publicKey = pki.setRsaPublicKey(forge.jsbn.BigInteger.ONE, forge.jsbn.BigInteger.ONE);
  draft.siginfo.algorithmOid = OID.rsaSha256;

  const tbsCertificate = (
    pki as unknown as { getTBSCertificate(draft: forge.pki.Certificate): Asn1Node }
  ).getTBSCertificate(draft);
  const fields = childrenOf(tbsCertificate);
  fields[FIELD.signature] = algorithmOf(signer.key);
  fields[FIELD.publicKey] = parse(publicKey);
  if (issuer?.name) fields[FIELD.issuer] = issuer.name;

  const signature = sign('sha256', serialize(tbsCertificate), signer.key).toString('binary');
  const signed = sequence(tbsCertificate, algorithmOf(signer.key), primitive(asn1.Type.BITSTRING, `\0${signature}`));
  return new X509Certificate(serialize(signed));
}

/** node-forge's default, PrintableString, cannot hold the underscores that host names may contain. */
function asUtf8(field: forge.pki.CertificateField): forge.pki.CertificateField {
  return { ...field, valueTagClass: asn1.Type.UTF8 as unknown as forge.asn1.Class };
}
