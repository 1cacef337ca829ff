// The demo shop's home page.
import { categories, products } from '../catalogue.ts';
import type { ShopPage } from './layout.ts';
import { renderProductCard, sellingPoints } from './sections.ts';

export function renderHomePage(): ShopPage {
  const filters = categories.map(
    (category) => `<button type="button" data-filter="${category}" aria-pressed="false">${category}</button>`,
  );
  const main = `
      <!-- Hero -->
      <section class="hero">
        <div class="container">
          <p class="eyebrow">New from the kiln</p>
          <h1>Stoneware for <em>every day</em></h1>
          <p class="hero-text">Mugs, bowls and vases in six quiet glazes, made to be used from breakfast on.</p>
          <a class="button" href="#collection">Shop the collection</a>
        </div>
      </section>
      ${sellingPoints}

      <!-- Product grid -->
      <section class="container section" id="collection">
        <h2>The collection</h2>
        <div class="toolbar">
          <div class="filters">
            <button type="button" data-filter="" aria-pressed="true">All</button>
            ${filters.join('\n            ')}
          </div>
          <select id="sort" aria-label="Sort by" autocomplete="off">
            <option value="0">Featured</option>
            <option value="1">Lowest price</option>
            <option value="-1">Highest price</option>
          </select>
        </div>
        <ul class="grid" id="products">${products.map(renderProductCard).join('')}
        </ul>
      </section>

      <!-- Glazes: story.js adds the picture -->
      <section class="band" id="glazes">
        <div class="container story">
          <div class="story-cut-out" data-picture="/images/glazes.png" data-alt="A green bottle, a blue jug and a cup"></div>
          <div>
            <p class="eyebrow">Our glazes</p>
            <h2>Six colours, all from rock and ash</h2>
            <p>Each piece is dipped twice. In the kiln the second coat melts into the first and runs, and iron in the
              clay comes through as freckles. The foot stays bare.</p>
            <a class="text-link" href="/about">How a pot is made</a>
          </div>
        </div>
      </section>`;
  return { title: 'Stoneware for every day', main };
}
