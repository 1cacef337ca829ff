// The demo shop's cart page.
import { type Cart, cartSubtotalOf } from '../cart.ts';
import type { ShopProduct } from '../catalogue.ts';
import type { ShopPage } from './layout.ts';
import { renderShopNotice } from './notice.ts';
import { formatPrice } from './sections.ts';

function renderCartLine([product, quantity]: [ShopProduct, number]): string {
  return `
            <li class="cart-line">
              <img src="/images/${product.id}.jpg" alt="" width="88" height="110">
              <div>
                <h3><a href="/products/${product.id}">${product.name}</a></h3>
                <p>${quantity} × ${formatPrice(product.dollars)}</p>
                <form action="/cart/remove" method="post">
                  <input type="hidden" name="product" value="${product.id}">
                  <button class="cart-remove" aria-label="Remove ${product.name}">Remove</button>
                </form>
              </div>
              <strong>${formatPrice(quantity * product.dollars)}</strong>
            </li>`;
}

export function renderCartPage(cart: Cart): ShopPage {
  if (cart.size === 0) return renderShopNotice('Your cart is empty', 'A mug is a good place to start.');

  const total = formatPrice(cartSubtotalOf(cart));
  const main = `
      <section class="container section">
        <h1>Your cart</h1>
        <div class="cart">
          <ul id="cart-lines">${[...cart].map(renderCartLine).join('')}
          </ul>
          <aside class="cart-summary">
            <h3>Summary</h3>
            <dl class="facts">
              <div><dt>Subtotal</dt><dd>${total}</dd></div>
              <div><dt>Delivery</dt><dd>Free</dd></div>
              <div><dt>Total</dt><dd id="cart-total">${total}</dd></div>
            </dl>
            <a class="button" href="/#collection">Keep shopping</a>
            <p>This shop is a demo, so it has no checkout.</p>
          </aside>
        </div>
      </section>`;
  return { title: 'Your cart', main };
}
