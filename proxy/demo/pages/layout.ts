// The HTML layout that all pages of the demo shop share.
import { type Cart, countCartItems } from '../cart.ts';

/**
 * Pages are built only from the catalogue and from numbers, never from a visitor's input, so nothing needs escaping.
 */
export interface ShopPage {
  title: string;
  main: string;
}

const stylesheets = ['base', 'header', 'hero', 'collection', 'cart', 'story', 'footer'];
const scripts = ['shop', 'menu', 'filter', 'sort', 'gallery', 'story'];

export function renderShopLayout({ title, main }: ShopPage, cart: Cart): string {
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="description" content="Stoneware mugs, bowls and vases, made in small batches for everyday use.">
    <title>${title} · Emberfield</title>
    <link rel="icon" type="image/png" href="/images/icon-mark.png">

    <!-- Theme styles -->
    ${stylesheets.map((name) => `<link rel="stylesheet" href="/css/${name}.css">`).join('\n    ')}

    <!-- Theme scripts: shop.js must come first -->
    ${scripts.map((name) => `<script src="/js/${name}.js"></script>`).join('\n    ')}
  </head>
  <body>
    <!-- Header -->
    <p class="announcement">Free delivery on every order, packed without plastic</p>
    <header class="header">
      <div class="container header-row">
        <button class="menu-button" type="button" aria-label="Menu" aria-controls="menu" aria-expanded="false"></button>
        <a class="brand" href="/"><img src="/images/icon-mark.png" alt="" width="26" height="26">Emberfield</a>
        <nav class="menu" id="menu" aria-label="Main">
          <a href="/#collection">Shop</a>
          <a href="/#glazes">Glazes</a>
          <a href="/about">About</a>
        </nav>
        <a class="cart-link" href="/cart">
          <img src="/images/icon-bag.png" alt="Cart" width="24" height="24">
          <span class="cart-count" id="cart-count">${countCartItems(cart)}</span>
        </a>
      </div>
    </header>

    <main>${main}
    </main>

    <!-- Footer -->
    <footer class="footer">
      <div class="container footer-row">
        <div>
          <p class="footer-brand">Emberfield</p>
          <p>The demo shop that ships with Wax. Its pictures are generated, and nothing is for sale.</p>
        </div>
        <nav aria-label="Footer">
          <a href="/#collection">Shop</a>
          <a href="/about">About</a>
          <a href="/cart">Cart</a>
        </nav>
      </div>
    </footer>
    <div class="toast" id="toast" role="status"></div>
  </body>
</html>
`;
}
