<script>
  import { onNavigate } from '$app/navigation';
  import '../shop.css';

  let { children } = $props();

  onNavigate((navigation) => {
    if (!document.startViewTransition) return;
    return new Promise((resolve) => {
      document.startViewTransition(async () => {
        resolve();
        await navigation.complete;
      });
    });
  });
</script>

<svelte:head><title>Shop</title></svelte:head>

<nav>
  <img src="/img/logo.png" width="32" height="32" alt="" />
  <a id="to-home" href="/">Shop</a>
  <a id="to-about" href="/about/">About</a>
</nav>
<main>{@render children()}</main>
<footer>Made by hand</footer>
