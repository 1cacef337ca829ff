// HTML fragments that several pages of the demo shop share.
import { glazeNames, type ShopProduct } from '../catalogue.ts';

export function formatPrice(dollars: number): string {
  return `$${dollars.toLocaleString('en-US')}`;
}

export function renderProductCard(product: ShopProduct): string {
  return `
          <li class="card" data-category="${product.category}" data-price="${product.dollars}">
            <a href="/products/${product.id}">
              <img src="/images/${product.id}.jpg" alt="" width="400" height="500">
              <h3>${product.name}</h3>
            </a>
            <p class="card-details"><span>${glazeNames[product.glaze]}</span> <span>${formatPrice(product.dollars)}</span></p>
            <form class="card-add" action="/cart/add" method="post" data-adds="${product.name}">
              <input type="hidden" name="product" value="${product.id}">
              <button aria-label="Add ${product.name} to the cart">+</button>
            </form>
          </li>`;
}

const renderSellingPoint = (icon: string, heading: string, text: string) => `
        <li>
          <img src="/images/icon-${icon}.png" alt="" width="28" height="28">
          <p><strong>${heading}</strong> ${text}</p>
        </li>`;

export const sellingPoints = `
      <!-- Promises -->
      <ul class="container promises">
        ${renderSellingPoint('flame', 'Fired to 1,280 °C', 'Dense, strong and slow to chip')}
        ${renderSellingPoint('drop', 'Dishwasher safe', 'Every glaze is made for food')}
        ${renderSellingPoint('parcel', 'Arrives whole', 'Or we send you another')}
      </ul>`;
