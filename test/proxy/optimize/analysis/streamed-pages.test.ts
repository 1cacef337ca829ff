import { expect, test } from 'vitest';
import { photo } from '../../../support/content.ts';
import { visitWithFilters } from '../../../support/filters.ts';
import { startWax } from '../../../support/wax.ts';

test('a script at the end of a page in parts keeps the URLs at its start, for as long as it is there', async () => {
  const wax = await startWax();
  const filters = 'extend_cache';
  let code = `document.querySelector('img[src$=".jpg"]')`;
  const page = (_, response) => {
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).write('<img src="a.jpg">');
    setTimeout(() => response.end('<script src="end.js"></script>'), 100);
  };
  const script = () => ({ body: code, headers: { 'cache-control': 'public, max-age=600' } });
  const { site } = await visitWithFilters(wax, filters, { '/': page, '/a.jpg': await photo(), '/end.js': script });
  const next = async (headers) => {
    await wax.idle();
    return (await wax.visit(site.url, { PageSpeedFilters: filters, ...headers })).text;
  };
  expect(await next()).toContain('<img src="a.jpg">');

  code = 'greet()';
  await next({ 'cache-control': 'no-cache' });
  expect(await next()).toContain('<img src="a.jpg?wax-srv=');
});
