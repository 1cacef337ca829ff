import type { ShopPage } from './layout.ts';

/** A page with a short message, such as an error. */
export function renderShopNotice(title: string, text: string): ShopPage {
  const main = `
      <section class="container section notice">
        <h1>${title}</h1>
        <p>${text}</p>
        <a class="button" href="/#collection">Shop the collection</a>
      </section>`;
  return { title, main };
}
