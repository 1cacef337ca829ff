// Runs the demo shop with the TLS key and certificate in its JSON argument, and prints its URL.

import { builtFilePath } from '../../dist/proxy/base/package.js';
import { startDemoShop } from '../../dist/proxy/demo/shop.js';

const shop = await startDemoShop({
  tls: JSON.parse(process.argv[2]),
  port: 0,
  photoFolder: builtFilePath('demo-photos'),
});
console.log(shop.url.replace('localhost', '127.0.0.1'));
