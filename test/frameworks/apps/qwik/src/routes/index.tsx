import { component$, useSignal, useStylesScoped$, useVisibleTask$ } from '@builder.io/qwik';
import { routeLoader$ } from '@builder.io/qwik-city';

export const useProducts = routeLoader$(() => [1, 2, 3, 4].map((n) => ({ name: `Mug ${n}`, image: `/img/p${n}.jpg` })));

export default component$(() => {
  const products = useProducts();
  const count = useSignal(0);
  const text = useSignal('');
  useStylesScoped$('.cart { padding: 4px 12px; margin-bottom: 12px; background: #eef7f5; }');
  useVisibleTask$(() => { Object.assign(window, { readyAt: performance.now() }); });
  return (
    <>
      <h1 id="home">Mugs</h1>
      <div class="cart">
        <button id="add" onClick$={() => count.value++}>Add to cart</button>
        <button id="more" onClick$={async () => { text.value = (await import('../reviews')).reviews(); }}>Reviews</button>
        <b id="count">{count.value}</b> <span id="reviews">{text.value}</span>
      </div>
      <img class="hero" src="/img/hero.jpg" width="1600" height="700" alt="Hero" />
      <div class="story">Thrown on the wheel.</div>
      <ul class="grid">
        {products.value.map(({ name, image }) => <li key={name}><img src={image} width="800" height="800" alt={name} /></li>)}
      </ul>
    </>
  );
});
