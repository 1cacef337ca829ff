import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtFilePath } from '../../../dist/proxy/base/package.js';
import { loadCertificateAuthority } from '../../../dist/proxy/listen/certificates/certificate-authority.js';
import { launch } from '../../support/programs.mjs';
import { certificate } from '../sites.mjs';

/** A minimal environment, so that no upstream proxy or option of the caller affects the processes under test. */
const ENV = { PATH: process.env.PATH, NO_PROXY: '*', PYTHONUNBUFFERED: '1' };

/** The temporary files, servers and processes of one benchmark row. `close` removes them all. */
export class Sandbox {
  folder = mkdtempSync(join(tmpdir(), 'wax-bench-'));
  authority = loadCertificateAuthority(this.folder, {});
  /** The certificates to trust for the origins: this sandbox's CA, and the certificate of the real sites. */
  originPem = this.write('origin.pem', this.authority.chain + certificate.cert);
  #cleanups = [];

  write(name, content) {
    const path = join(this.folder, name);
    writeFileSync(path, content);
    return path;
  }

  atEnd(cleanup) {
    this.#cleanups.unshift(cleanup);
  }

  /** Starts an HTTPS origin in this process, and returns its URL. */
  async origin(handler, host = '127.0.0.1') {
    const server = createServer({ ...this.authority.issue(host), keepAliveTimeout: 0 }, handler);
    await once(server.listen(0, host), 'listening');
    this.atEnd(() => server.close().closeAllConnections());
    return `https://${host}:${server.address().port}`;
  }

  async launch(path, args, ready) {
    const running = await launch(path, args, ready, { cwd: this.folder, env: ENV });
    this.atEnd(running.kill);
    return { ...running, pid: running.child.pid };
  }

  /** Runs a script from `programs/`, which prints one line of JSON when it is ready. */
  program(name, ...args) {
    return this.#node([join(import.meta.dirname, 'programs', name), ...args]);
  }

  /** Creates a home folder with the default settings, plus trust in the origins and `settings`. */
  home(settings) {
    const home = mkdtempSync(join(this.folder, 'home-'));
    writeFileSync(join(home, 'wax.config.json'), JSON.stringify({ sslCertFile: this.originPem, ...settings }));
    return home;
  }

  async wax(home = this.home(), nodeOptions = []) {
    const args = [builtFilePath('proxy/cli/main.js'), 'proxy', '--port', '0', '--home', home, '--json'];
    const wax = await this.#node([...nodeOptions, ...args]);
    return { ...wax, ca: readFileSync(wax.ca) };
  }

  async close() {
    for (const cleanup of this.#cleanups) await cleanup();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 10 });
  }

  async #node(args) {
    const line = /^\{.*\}$/m;
    const running = await this.launch(process.execPath, args, line);
    return { ...JSON.parse(line.exec(running.output)[0]), ...running };
  }
}
