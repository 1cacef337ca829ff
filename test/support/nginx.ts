import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { originCertificate } from './certificates.ts';
import { createTempFolder, onCleanup } from './cleanup.ts';
import { findProgram, freePort, launch } from './programs.mjs';

/**
 * Starts a real nginx that terminates TLS and balances round-robin over `ports`. `X-Node` lists the nodes that it
 * tried.
 */
export async function startLoadBalancer(ports) {
  const folder = createTempFolder();
  const port = await freePort();
  const tempPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  writeFileSync(join(folder, 'site.pem'), originCertificate.cert + originCertificate.key);
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
    http {
      access_log off; ${tempPaths.join(' ')}
      upstream wax { ${ports.map((each) => `server 127.0.0.1:${each};`).join(' ')} keepalive 16; }
      server {
        listen 127.0.0.1:${port} ssl;
        ssl_certificate site.pem;
        ssl_certificate_key site.pem;
        location / {
          proxy_pass http://wax;
          proxy_http_version 1.1;
          proxy_set_header Connection "";
          proxy_set_header Host $http_host;
          proxy_set_header X-Forwarded-Proto $scheme;
          add_header X-Node $upstream_addr always;
        }
      }
    }`,
  );
  // nginx has bound its port by the time it logs its version.
  const { kill } = await launch(findProgram('nginx'), ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], /nginx\/\d/);
  onCleanup(kill);
  return `https://127.0.0.1:${port}`;
}
