// Responds to every request with one buffer, over TLS. Its key, certificate, headers and body come from a JSON file.
import { readFileSync } from 'node:fs';
import http2 from 'node:http2';
import https from 'node:https';

const { key, cert, headers, base64, protocol } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const body = Buffer.from(base64, 'base64');
const createServer = protocol === 'h2' ? http2.createSecureServer : https.createServer;
const server = createServer({ key, cert, keepAliveTimeout: 0 }, (_request, response) =>
  response.writeHead(200, headers).end(body),
);
server.listen(0, '127.0.0.1', () => console.log(JSON.stringify({ port: server.address().port })));
