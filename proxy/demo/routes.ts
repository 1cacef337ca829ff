// Routes the demo shop's requests to its pages, cart actions and files.
import type { Http2ServerRequest } from 'node:http2';
import { type Cart, readCart } from './cart.ts';
import { handleCartForm } from './cart-form.ts';
import { products } from './catalogue.ts';
import { findSiteFile, serveShopFile } from './files.ts';
import { renderAboutPage } from './pages/about.ts';
import { renderCartPage } from './pages/cart.ts';
import { renderHomePage } from './pages/home.ts';
import { KILN_PATH, renderKilnPage } from './pages/kiln.ts';
import type { ShopPage } from './pages/layout.ts';
import { renderShopNotice } from './pages/notice.ts';
import { renderProductPage } from './pages/product.ts';
import type { PhotoStore } from './photos/photo-store.ts';
import { type ShopResponse, shopPageResponse } from './response.ts';

const pages = new Map<string, (cart: Cart) => ShopPage | Promise<ShopPage>>([
  ['/', renderHomePage],
  ['/about', renderAboutPage],
  ['/cart', renderCartPage],
  [KILN_PATH, renderKilnPage],
  ...products.map((product) => [`/products/${product.id}`, () => renderProductPage(product)] as const),
]);

const cartActions = new Map<string, 'add' | 'remove'>([
  ['/cart/add', 'add'],
  ['/cart/remove', 'remove'],
]);

async function findFile(path: string, photos: PhotoStore): Promise<string | undefined> {
  if (path === '/favicon.ico') return photos.pathOf('icon-mark.png');
  if (path.startsWith('/images/')) return photos.pathOf(path.slice('/images/'.length));
  return findSiteFile(path);
}

export async function handleShopRequest(request: Http2ServerRequest, photos: PhotoStore): Promise<ShopResponse> {
  const [path = '/'] = request.url.split('?');
  const cart = readCart(request.headers.cookie);
  const action = cartActions.get(path);

  const methods = action ? ['POST'] : ['GET', 'HEAD'];
  if (!methods.includes(request.method)) {
    const notice = renderShopNotice('That did not work', 'This address does not take that kind of request.');
    return shopPageResponse(405, notice, cart, { allow: methods.join(', ') });
  }
  if (action) return handleCartForm(action, request, cart);

  const page = pages.get(path);
  if (page) return shopPageResponse(200, await page(cart), cart);

  const file = await findFile(path, photos);
  if (file) return serveShopFile(file, request.headers);
  return shopPageResponse(
    404,
    renderShopNotice('Nothing on this shelf', 'The page has moved, or it never left the kiln.'),
    cart,
  );
}
