// `wax ca`: prints the CA certificate's path and fingerprint, and how to trust it on each system.
import { loadCertificateAuthority } from '../../listen/certificates/certificate-authority.ts';
import { buildTrustInstructions } from '../../listen/certificates/trust-instructions.ts';
import { loadCommandEnvironment, printJson } from '../environment.ts';
import type { HomeFlags } from '../flags/common.ts';

export async function runCaCommand(flags: HomeFlags): Promise<void> {
  const { home, settings } = await loadCommandEnvironment(flags);
  const authority = loadCertificateAuthority(home, settings);
  const { path, spki, certificate } = authority;
  const expires = new Date(certificate.validTo).toISOString();
  const systems = buildTrustInstructions(authority);
  if (flags.json) return printJson({ path, fingerprint: certificate.fingerprint256, spki, expires, systems });

  console.log(`Certificate  ${path}
SHA-256      ${certificate.fingerprint256}
Expires      ${expires.slice(0, 10)}

"wax open" does not need the steps below. Wax itself never changes a trust store.
Anyone with this CA's key can impersonate any site to a browser that trusts it, so untrust it when you are done.`);
  const joinIndented = (lines: readonly string[]): string => lines.join(`\n${' '.repeat(11)}`);
  for (const { system, trust, untrust } of systems) {
    console.log(`\n${system}\n  trust    ${joinIndented(trust)}\n  untrust  ${joinIndented(untrust)}`);
  }
}
