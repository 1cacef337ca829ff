// For each line on standard input, tokenizes and compresses an HTML file with Wax's tokenizer and Brotli level.
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { RewritingStream } from 'parse5-html-rewriting-stream';
import { encodeBody } from '../../../../dist/proxy/base/http/content-coding.js';

const page = readFileSync(process.argv[2], 'latin1');

console.log('{}');
for await (const _line of createInterface({ input: process.stdin })) {
  const tokenizer = new RewritingStream();
  for (const token of ['startTag', 'endTag']) tokenizer.on(token, (_token, raw) => tokenizer.emitRaw(raw));
  await encodeBody(Buffer.from(await text(tokenizer.end(page)), 'latin1'), 'br', 'quick');
  console.log();
}
