import { setTimeout as sleep } from 'node:timers/promises';
import { products } from '../catalogue.ts';
import type { ShopPage } from './layout.ts';
import { renderProductCard } from './sections.ts';

export const KILN_PATH = '/kiln';
const SERVER_DELAY_MS = 1000;

/** The shop's deliberately slow page. It simulates a page that waits for a database, to demonstrate instant pages. */
export async function renderKilnPage(): Promise<ShopPage> {
  await sleep(SERVER_DELAY_MS);
  const main = `
      <section class="container section">
        <p class="eyebrow">Kiln log</p>
        <h1>Out of the last firing</h1>
        <p>The shop takes a second to make this page. With Wax on, it appears at once from the second visit on, and
          your own cart follows.</p>
        <ul class="grid">${products.slice(0, 4).map(renderProductCard).join('')}
        </ul>
      </section>`;
  return { title: 'Kiln log', main };
}
