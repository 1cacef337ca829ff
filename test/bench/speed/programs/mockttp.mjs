// Runs the mockttp installed in the given folder as a pass-through proxy.
import { createRequire } from 'node:module';
import { Server } from 'node:net';

const [folder, certPath] = process.argv.slice(2);
const mockttp = createRequire(`${folder}/`)('mockttp');

// mockttp has no option for its listen address, and would listen on every interface.
const { listen } = Server.prototype;
Server.prototype.listen = function (port, ...rest) {
  return listen.call(this, port, '127.0.0.1', ...rest);
};

const https = await mockttp.generateCACertificate();
const proxy = mockttp.getLocal({ https, recordTraffic: false });
await proxy.forAnyRequest().thenPassThrough({ additionalTrustedCAs: [{ certPath }] });
await proxy.start();
console.log(JSON.stringify({ port: proxy.port, ca: https.cert, certifiedName: 'localhost' }));
