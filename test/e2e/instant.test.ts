import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { createGate, onCleanup } from '../support/cleanup.ts';
import { startOrigin } from '../support/origin.ts';
import { startWax } from '../support/wax.ts';

const wax = await startWax({
  instantPages: [{ pathname: '/shop/' }],
  dynamicBlocks: ['#cart', '[name=token]', '.offer', '#state'],
  instantPageHeadStartMs: 0,
});
const browser = await launchChromium(wax);

function shopPage(user, extra = '') {
  const nonce = randomUUID();
  const body = `<!doctype html><meta charset="utf-8"><meta name="token" content="token of ${user}"><h1>Shop</h1>
    <table><tr id="cart"><td>Café for ${user}</td></tr></table>${extra}
    <script id="state" nonce="${nonce}">window.user = ${JSON.stringify(user)}</script>
    <script nonce="${nonce}">
      addEventListener('DOMContentLoaded', () => { window.atStart = document.querySelector('[name=token]').content })
    </script>`;
  const headers = {
    'content-security-policy': `script-src 'nonce-${nonce}'`,
    'set-cookie': `session=${user}; HttpOnly`,
  };
  return { body, headers };
}

/**
 * A shop whose page Wax has cached as an instant page. Its origin holds back `responseFor(user)` until the test
 * releases it.
 */
async function startShop(responseFor = shopPage) {
  const held = createGate();
  const site = await startOrigin({
    '/shop/': async ({ headers }) => {
      const user = /user=(\w+)/.exec(headers.cookie ?? '')?.[1];
      return user ? held.opened.then(() => responseFor(user)) : shopPage('nobody');
    },
    '/login': '<h1>Log in</h1>',
  });
  const url = `${site.url}/shop/`;
  await wax.visit(url, { 'accept-language': 'en-US' });
  await wax.idle();

  /** Resolves when the cached copy has been painted. */
  const open = async (user) => {
    const context = await browser.newContext({ locale: 'en-US' });
    onCleanup(() => context.close());
    await context.addCookies([{ name: 'user', value: user, url: site.url }]);
    const tab = await context.newPage();
    await tab.goto(url, { waitUntil: 'commit' });
    await tab.getByText('Café for nobody').waitFor();
    await expect.poll(() => tab.evaluate(() => performance.getEntriesByName('first-contentful-paint').length)).toBe(1);
    return tab;
  };
  return { open, releaseOrigin: held.open };
}

const cookieOf = async (tab, cookieName) => (await tab.context().cookies()).find(({ name }) => name === cookieName);

test('two visitors see the page before the origin responds, and then only their own blocks and cookies', async () => {
  const shop = await startShop();
  const tabs = { first: await shop.open('first'), second: await shop.open('second') };
  shop.releaseOrigin();

  for (const [user, tab] of Object.entries(tabs)) {
    await tab.waitForLoadState('load');
    expect(await tab.textContent('#cart td')).toBe(`Café for ${user}`);
    expect(await tab.evaluate(() => [window.user, window.atStart])).toEqual([user, `token of ${user}`]);
    expect(await cookieOf(tab, 'session')).toMatchObject({ value: user, httpOnly: true, path: '/shop' });
    expect(await tab.content()).not.toMatch(new RegExp(`nobody|wax-block|${user === 'first' ? 'second' : 'first'}`));
  }
});

test.each([
  [
    'a redirect to a login',
    { status: 302, body: '', headers: { location: '/login', 'set-cookie': 'session=ended' } },
    'Log in',
  ],
  [
    'an error',
    { status: 500, body: '<h1>Out of order</h1>', headers: { 'set-cookie': 'session=ended' } },
    'Out of order',
  ],
  ['a page with other blocks', shopPage('ended', '<p class="offer">For members</p>'), 'For members'],
])('%s replaces the cached copy', async (_, response, text) => {
  const shop = await startShop(() => response);
  const tab = await shop.open('first');
  shop.releaseOrigin();
  await tab.getByText(text).waitFor();
  expect((await cookieOf(tab, 'session'))?.value).toBe('ended');
});
