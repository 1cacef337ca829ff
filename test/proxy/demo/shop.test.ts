import { once } from 'node:events';
import { mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { connect } from 'node:http2';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { type DemoShop, startDemoShop } from '../../../proxy/demo/shop.ts';
import { requestShop, tls } from './client.ts';

let folder: string;
let shop: DemoShop;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'wax-shop-'));
  shop = await startDemoShop({ tls, port: 0, photoFolder: join(folder, 'photos') });
});

afterAll(async () => {
  await shop.close();
  await rm(folder, { recursive: true });
});

async function startAnotherShop(photoFolder: string): Promise<DemoShop> {
  const other = await startDemoShop({ tls, port: 0, photoFolder: join(folder, photoFolder) });
  onTestFinished(() => other.close());
  return other;
}

async function cartCount(cookie = ''): Promise<number> {
  const { text } = await requestShop(shop, '/', { headers: { cookie } });
  return Number(/id="cart-count">(\d+)</.exec(text)?.[1]);
}

describe('the server', () => {
  test('speaks HTTP/2, and closes while a visitor is still connected', async () => {
    const other = await startAnotherShop('photos');
    const session = connect(other.url, { ca: tls.cert }).on('error', () => {});
    const [headers] = await once(session.request({ ':path': '/' }).resume(), 'response');
    expect(headers[':status']).toBe(200);

    const closed = new Promise((resolve) => session.on('close', resolve));
    await other.close();
    await closed;
  });

  test('rejects when its port is taken', async () => {
    const port = Number(new URL(shop.url).port);
    await expect(startDemoShop({ tls, port, photoFolder: folder })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });

  test('responds to HEAD with the content length and no body', async () => {
    const page = await requestShop(shop, '/about');
    const head = await requestShop(shop, '/about', { method: 'HEAD' });
    expect([head.text, head.headers['content-length']]).toEqual(['', String(page.body.length)]);
  });

  test('lists the allowed methods in a 405 response', async () => {
    expect(await requestShop(shop, '/cart/add')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
    expect(await requestShop(shop, '/', { method: 'PUT' })).toMatchObject({
      status: 405,
      headers: { allow: 'GET, HEAD' },
    });
  });

  test.each(['/nowhere', '/products/spoon', '/images/spoon.jpg', '/css/none.css', '/css/../../shop.ts', '/%'])(
    'has nothing at %s',
    async (path) => {
      expect(await requestShop(shop, path)).toMatchObject({
        status: 404,
        text: expect.stringContaining('Nothing on this'),
      });
    },
  );
});

describe('pages and files', () => {
  test.each(['/?from=test', '/about', '/cart', '/products/morning-mug'])(
    '%s is private, and everything that it links to exists',
    async (path) => {
      const page = await requestShop(shop, path);
      expect(page).toMatchObject({ status: 200, headers: { 'cache-control': 'private, no-cache' } });

      const links = [...page.text.matchAll(/(?:src|href|data-picture)="([^"#]+)/g)].map(([, link = '']) => link);
      for (const link of new Set(links)) expect((await requestShop(shop, link)).status, link).toBe(200);
    },
  );

  test('a file is uncompressed, short-lived, and revalidated by tag or date', async () => {
    const { headers } = await requestShop(shop, '/css/base.css', { headers: { 'accept-encoding': 'gzip, br' } });
    expect(headers).toMatchObject({
      'content-type': 'text/css; charset=utf-8',
      'cache-control': 'public, max-age=300',
    });
    expect(headers['content-encoding']).toBeUndefined();

    const statusWith = async (headers: Record<string, string | undefined>) =>
      (await requestShop(shop, '/css/base.css', { headers })).status;
    expect(await statusWith({ 'if-none-match': headers.etag })).toBe(304);
    expect(await statusWith({ 'if-modified-since': headers['last-modified'] })).toBe(304);
    expect(await statusWith({ 'if-none-match': '"old"', 'if-modified-since': headers['last-modified'] })).toBe(200);
  });
});

describe('the cart', () => {
  test('keeps what is added until it is removed', async () => {
    const mugs = await requestShop(shop, '/cart/add', { form: 'product=morning-mug&quantity=2' });
    expect(mugs).toMatchObject({ status: 303, headers: { location: '/cart' } });
    const both = await requestShop(shop, '/cart/add', { form: 'product=moon-jar', headers: { cookie: mugs.cookie } });
    expect(await cartCount(both.cookie)).toBe(3);
    expect((await requestShop(shop, '/cart', { headers: { cookie: both.cookie } })).text).toContain(
      'id="cart-total">$196<',
    );

    const jar = await requestShop(shop, '/cart/remove', {
      form: 'product=morning-mug',
      headers: { cookie: both.cookie },
    });
    expect(await cartCount(jar.cookie)).toBe(1);
    expect(await cartCount()).toBe(0);
  });

  test('returns the new count to a script, with at most nine of each product', async () => {
    const headers = { accept: 'application/json', cookie: 'shop_cart=moon-jar.8' };
    const { text } = await requestShop(shop, '/cart/add', { form: 'product=moon-jar&quantity=5', headers });
    expect(JSON.parse(text)).toEqual({ count: 9 });
  });

  test('keeps the valid entries of a corrupt cookie', async () => {
    expect(await cartCount('shop_cart=%E0_spoon.1_moon-jar.-2_tea-cups.1e9_table-jug_morning-mug.2')).toBe(2);
  });

  test.each([
    ['no product', 'quantity=1', 400],
    ['an unknown product', 'product=spoon', 400],
    ['a quantity of zero', 'product=moon-jar&quantity=0', 400],
    ['a fraction', 'product=moon-jar&quantity=1.5', 400],
    ['too many bytes', `product=moon-jar&note=${'x'.repeat(100_000)}`, 413],
  ])('rejects a form with %s', async (_, form, status) => {
    expect(await requestShop(shop, '/cart/add', { form })).toMatchObject({ status, cookie: undefined });
  });
});

describe('photos', () => {
  test('are deterministic, and closing the shop leaves no partial files', async () => {
    const other = await startAnotherShop('second');
    const path = '/images/stem-bottle.jpg';
    const [first, second] = await Promise.all([requestShop(shop, path), requestShop(other, path)]);
    expect(first.headers['content-type']).toBe('image/jpeg');
    expect(first.body.length).toBeGreaterThan(150_000);
    expect(first.body.equals(second.body)).toBe(true);

    await other.close();
    for (const name of await readdir(join(folder, 'second'))) expect(name).toMatch(/\.(jpg|png)$/);
  });

  test('fail if their folder is unwritable, but the shop keeps working', async () => {
    await writeFile(join(folder, 'taken'), '');
    const other = await startAnotherShop('taken');
    expect(await requestShop(other, '/favicon.ico')).toMatchObject({
      status: 500,
      text: expect.stringContaining('taken'),
    });
    expect((await requestShop(other, '/')).status).toBe(200);
  });
});
