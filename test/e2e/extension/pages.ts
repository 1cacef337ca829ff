// The test site. Its pages can detect how they were optimized.
import sharp from 'sharp';

export const LONG_NAME = `${'an-autumn-collection-of-hand-thrown-stoneware-'.repeat(4)}large.jpg`;

const PADDING = Array.from({ length: 150 }, (_, line) => `/* line ${line}: ${(line * 7919) ** 2} */`).join('\n');
const SCRIPT = `${PADDING}\nfunction probe() { /* as written */ }\nvar filler = "${'x'.repeat(3000)}";`;

function page(body: string, cacheControl = 'no-cache') {
  const head = '<meta charset="utf-8"><title>Shop</title><link rel="icon" href="data:,">';
  const files = '<link rel="stylesheet" href="/small.css"><script src="/app.js"></script>';
  return {
    headers: { 'cache-control': cacheControl },
    body: `<!doctype html><html><head>${head}${files}</head><body>${body}`,
  };
}

const HOME = `<h1>Shop</h1>
  <a href="/second">Second</a> <a href="/second" target="_blank">New tab</a> <a href="#end">End</a>
  <button onclick="history.pushState(null, '', '/second?pushed')">Push</button>
  <form method="post" action="/order"><button>Order</button></form>
  <div id="box" style="height: 100px; overflow: auto"><p style="height: 1000px">Box</p></div>
  <img src="/photo.jpg" alt="">
  <p style="height: 4000px"></p><p id="end">The end</p>`;

const FAULTY = `<h1>Faulty</h1><img src="/${LONG_NAME}" alt=""><img src="/missing.png" alt="">
  <script>
    console.error('In both arms');
    if (!probe.toString().includes('as written')) throw new Error('<b>Minified</b> by mistake');
  </script>`;

const pixels = Buffer.from(
  Array.from({ length: 400 * 300 * 3 }, (_, at) => 128 + 100 * Math.sin(at / 7) * Math.cos(at / 9000)),
);
const photo = await sharp(pixels, { raw: { width: 400, height: 300, channels: 3 } })
  .jpeg({ quality: 98 })
  .toBuffer();

export const FILES = {
  '/': page(HOME),
  '/second': page('<h1>Second</h1><a href="/">Home</a>'),
  '/order': page('<h1>Thank you</h1>'),
  '/cached': page('<h1>Cached</h1>', 'max-age=3600'),
  '/faulty': page(FAULTY),
  '/waiting': page('<h1>Waiting</h1><link rel="stylesheet" href="/late.css">'),
  '/themed': page('<h1>Themed</h1><script>document.styleSheets[0].disabled = false</script>'),
  '/restless': page('<h1>Restless</h1><script>history.replaceState(null, "", "?" + Math.random())</script>'),
  '/offline/': page('<h1>Offline</h1><script>navigator.serviceWorker.register("worker.js")</script>'),
  '/offline/worker.js': 'onfetch = (event) => event.respondWith(fetch(event.request));',
  '/small.css': '/* A comment. */\nh1 {\n  color: teal;\n}\n',
  '/app.js': SCRIPT,
  '/photo.jpg': photo,
  [`/${LONG_NAME}`]: photo,
};
