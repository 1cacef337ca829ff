import type { CertificateAuthority } from './certificate-authority.ts';

export interface TrustInstructions {
  readonly platform?: NodeJS.Platform;
  readonly system: string;
  readonly trust: readonly string[];
  readonly untrust: readonly string[];
}

/** The commands with which a user installs and removes Wax's CA certificate. Wax never runs them itself. */
export function buildTrustInstructions({ path, certificate }: CertificateAuthority): TrustInstructions[] {
  const sha1 = certificate.fingerprint.replaceAll(':', '');
  const nss = '-d "sql:$(ls -d ~/.pki/nssdb ~/.local/share/pki/nssdb 2>/dev/null | head -1)"';
  return [
    {
      platform: 'darwin',
      system: 'macOS',
      trust: [`security add-trusted-cert -r trustRoot -p ssl -k ~/Library/Keychains/login.keychain-db "${path}"`],
      untrust: [`security delete-certificate -t -Z ${sha1}`],
    },
    {
      platform: 'win32',
      system: 'Windows',
      trust: [`certutil -user -addstore Root "${path}"`],
      untrust: [`certutil -user -delstore Root ${sha1}`],
    },
    {
      platform: 'linux',
      system: 'Chrome on Linux (certutil is in libnss3-tools or nss-tools)',
      trust: [`certutil ${nss} -A -t C,, -n Wax -i "${path}"`],
      untrust: [`certutil ${nss} -D -n Wax`],
    },
    {
      system: 'Debian and Ubuntu, for curl and other programs',
      trust: [`sudo cp "${path}" /usr/local/share/ca-certificates/wax.crt`, 'sudo update-ca-certificates'],
      untrust: ['sudo rm /usr/local/share/ca-certificates/wax.crt', 'sudo update-ca-certificates --fresh'],
    },
    {
      system: 'Firefox',
      trust: ['Settings > Privacy & Security > View Certificates > Authorities > Import'],
      untrust: ['The same list > Delete or Distrust'],
    },
  ];
}
