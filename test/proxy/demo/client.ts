import { once } from 'node:events';
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { request } from 'node:https';
import { buffer } from 'node:stream/consumers';
import type { DemoShop } from '../../../proxy/demo/shop.ts';
import { createCertificate } from '../../support/certificates.ts';

export const tls = createCertificate({ hosts: ['localhost'] });

interface RequestOptions {
  method?: string;
  headers?: OutgoingHttpHeaders;
  form?: string;
}

/** Sends one HTTP/1.1 request, without normalizing its path. */
export async function requestShop(
  shop: DemoShop,
  path: string,
  { form, method = form ? 'POST' : 'GET', headers }: RequestOptions = {},
) {
  const sent = request(shop.url, { path, method, headers, ca: tls.cert }).end(form);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  const body = await buffer(response);
  const cookie = response.headers['set-cookie']?.[0]?.split(';')[0];
  return { status: response.statusCode, headers: response.headers, body, text: body.toString(), cookie };
}
