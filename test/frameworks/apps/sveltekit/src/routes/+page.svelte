<script>
  import { onMount } from 'svelte';

  let { data } = $props();
  let count = $state(0);
  let text = $state('');
  onMount(() => { window.readyAt ??= performance.now(); });
</script>

<h1 id="home">Mugs</h1>
<div class="cart">
  <button id="add" onclick={() => count++}>Add to cart</button>
  <button id="more" onclick={async () => { text = (await import('$lib/reviews.js')).reviews(); }}>Reviews</button>
  <b id="count">{count}</b> <span id="reviews">{text}</span>
</div>
<img class="hero" src="/img/hero.jpg" width="1600" height="700" alt="Hero" />
<div class="story">Thrown on the wheel.</div>
<ul class="grid">
  {#each data.products as { id, name, image } (id)}
    <li><img src={image} width="800" height="800" alt={name} style:view-transition-name="mug-{id}" /></li>
  {/each}
</ul>

<style>
  .cart { padding: 4px 12px; margin-bottom: 12px; background: #eef7f5; }
</style>
