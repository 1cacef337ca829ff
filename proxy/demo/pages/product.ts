// The demo shop's page for one product.
import { maxQuantity } from '../cart.ts';
import { glazeNames, products, type ShopProduct } from '../catalogue.ts';
import type { ShopPage } from './layout.ts';
import { formatPrice, renderProductCard } from './sections.ts';

export function renderProductPage(product: ShopProduct): ShopPage {
  const index = products.indexOf(product);
  const others = [...products.slice(index + 1), ...products.slice(0, index)].slice(0, 4);
  const main = `
      <article class="container product">
        <!-- Gallery -->
        <div class="gallery">
          <img id="gallery-photo" src="/images/${product.id}.jpg" alt="${product.name}" width="560" height="700">
          <div class="thumbnails">
            <button type="button" aria-pressed="true">
              <img src="/images/${product.id}.jpg" alt="Front view" width="64" height="80">
            </button>
            <button type="button" aria-pressed="false">
              <img src="/images/${product.id}-close.jpg" alt="Close view" width="64" height="80">
            </button>
          </div>
        </div>

        <!-- Details -->
        <div>
          <p class="eyebrow">${product.category}</p>
          <h1>${product.name}</h1>
          <p class="product-price">${formatPrice(product.dollars)}</p>
          <p>${product.description}</p>
          <form class="product-form" action="/cart/add" method="post" data-adds="${product.name}">
            <input type="hidden" name="product" value="${product.id}">
            <input type="number" name="quantity" value="1" min="1" max="${maxQuantity}" aria-label="Quantity" required>
            <button class="button" id="add-to-cart">Add to cart</button>
          </form>
          <dl class="facts">
            <div><dt>Glaze</dt><dd>${glazeNames[product.glaze]}</dd></div>
            <div><dt>Size</dt><dd>${product.size}</dd></div>
            <div><dt>Care</dt><dd>Dishwasher safe</dd></div>
          </dl>
        </div>
      </article>

      <section class="container section">
        <h2>From the same firing</h2>
        <ul class="grid">${others.map(renderProductCard).join('')}
        </ul>
      </section>`;
  return { title: product.name, main };
}
