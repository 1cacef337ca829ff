// Serves the dashboard's static files and the CA certificate. None is secret: the dashboard gets its data from the API,
// using its key.
import { readFile } from 'node:fs/promises';
import { createReply, type Reply, type Request } from '../../base/http/message.ts';
import { builtFilePath } from '../../base/package.ts';
import type { CertificateAuthority } from '../../listen/certificates/certificate-authority.ts';

const DASHBOARD_CSP =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html' }],
  ['/dashboard.js', { name: 'dashboard.js', type: 'text/javascript' }],
  ['/dashboard.css', { name: 'dashboard.css', type: 'text/css' }],
]);

export async function serveDashboardFile(
  { target }: Request,
  authority: CertificateAuthority,
): Promise<Reply | undefined> {
  if (target === '/ca.pem') {
    const reply = createReply(200, 'application/x-x509-ca-cert', authority.chain);
    reply.headers.set('Content-Disposition', 'attachment; filename="wax-ca.pem"');
    return reply;
  }
  const file = FILES.get(target);
  if (!file) return undefined;
  const reply = createReply(200, file.type, await readFile(builtFilePath(`dashboard/${file.name}`)));
  reply.headers.set('Content-Security-Policy', DASHBOARD_CSP).set('Referrer-Policy', 'no-referrer');
  return reply;
}
