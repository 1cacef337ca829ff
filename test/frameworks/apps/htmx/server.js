import express from 'express';

const layout = (main) => `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Shop</title>
    <link rel="icon" href="/img/logo.png">
    <link rel="stylesheet" href="/shop.css">
    <script src="/vendor/htmx.min.js"></script>
    <script src="/site.js" defer></script>
    <script>
      // Tag manager
      window.dataLayer = window.dataLayer || [];
      window.dataLayer.push({ event: "start" });
      window.tagRuns = (window.tagRuns || 0) + 1;
    </script>
  </head>
  <body hx-boost="true">
    <nav>
      <img src="/img/logo.png" width="32" height="32" alt="">
      <a id="to-home" href="/">Shop</a>
      <a id="to-about" href="/about">About</a>
    </nav>
    <main>${main}</main>
    <footer>Made by hand</footer>
  </body>
</html>`;
const counter = (count) => `<b id="count">${count}</b><input type="hidden" name="count" value="${count}">`;
const product = (n) => `<li><img src="/img/p${n}.jpg" width="800" height="800" alt="Mug ${n}"></li>`;
const home = `
  <h1 id="home">Mugs</h1>
  <form hx-post="/cart" hx-target="#cart">
    <button id="add">Add to cart</button>
    <button id="more" type="button" hx-get="/reviews" hx-target="#reviews">Reviews</button>
    <span id="cart">${counter(0)}</span> <span id="reviews"></span>
  </form>
  <img class="hero" src="/img/hero.jpg" width="1600" height="700" alt="Hero">
  <div class="story">Thrown on the wheel.</div>
  <ul class="grid">${[1, 2, 3, 4].map(product).join('')}</ul>`;
const about = '<h1 id="about">About us</h1><img src="/img/p4.jpg" width="400" height="400" alt="Our first mug">';

express()
  .use(express.static('public', { maxAge: '1h' }))
  .use('/vendor', express.static('node_modules/htmx.org/dist', { maxAge: '1h' }))
  .get('/', (request, response) => response.send(layout(home)))
  .get('/about', (request, response) => response.send(layout(about)))
  .get('/reviews', (request, response) => response.send('<q>Five stars: a fine mug.</q>'))
  .post('/cart', express.urlencoded(), (request, response) => response.send(counter(Number(request.body.count) + 1)))
  .listen(process.env.PORT, process.env.HOST);
