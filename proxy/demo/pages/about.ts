// The demo shop's "About" page.
import type { ShopPage } from './layout.ts';
import { sellingPoints } from './sections.ts';

export function renderAboutPage(): ShopPage {
  const main = `
      <section class="container section story">
        <div>
          <p class="eyebrow">About Emberfield</p>
          <h1>Eight shapes, made slowly</h1>
          <p>We keep the range small so that every shape can earn its place on the table. A pot takes three weeks to
            go from a bag of clay to the shelf, and most of that is waiting.</p>
          <p><a href="/kiln">See what came out of the last firing</a></p>
        </div>
        <img src="/images/studio.jpg" alt="A jug, a cup and a teapot by a window" width="640" height="440">
      </section>

      <section class="band">
        <ol class="container steps">
          <li><h3>Throw</h3><p>Each piece is raised on the wheel, left overnight, then trimmed at the foot.</p></li>
          <li><h3>Glaze</h3><p>After a first, gentle firing it is dipped once for colour and again at the rim.</p></li>
          <li><h3>Fire</h3><p>The kiln climbs for twelve hours and cools for two days before the door is opened.</p></li>
        </ol>
      </section>
      ${sellingPoints}`;
  return { title: 'About', main };
}
