import { component$, Slot } from '@builder.io/qwik';
import { Link } from '@builder.io/qwik-city';

export default component$(() => (
  <>
    <nav>
      <img src="/img/logo.png" width="32" height="32" alt="" />
      <Link id="to-home" href="/">Shop</Link>
      <Link id="to-about" href="/about/">About</Link>
    </nav>
    <main><Slot /></main>
    <footer>Made by hand</footer>
  </>
));
