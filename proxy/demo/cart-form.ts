// Handles the demo shop's forms for adding to the cart and removing from it.
import type { Http2ServerRequest } from 'node:http2';
import {
  addToCart,
  type Cart,
  countCartItems,
  maxQuantity,
  parseQuantity,
  removeFromCart,
  serializeCartCookie,
} from './cart.ts';
import { findProduct } from './catalogue.ts';
import { renderShopNotice } from './pages/notice.ts';
import { type ShopResponse, shopPageResponse } from './response.ts';

const maxFormBytes = 4096;

/** Reads the body to its end even if it is too large, since stopping early would reset the connection. */
async function readForm(request: AsyncIterable<Buffer>): Promise<URLSearchParams | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= maxFormBytes) chunks.push(chunk);
  }
  return size <= maxFormBytes ? new URLSearchParams(Buffer.concat(chunks).toString()) : undefined;
}

/**
 * Responds to the shop's script with the new item count, and to a normal form submission with a redirect to the cart.
 */
export async function handleCartForm(
  action: 'add' | 'remove',
  request: Http2ServerRequest,
  cart: Cart,
): Promise<ShopResponse> {
  const errorPage = (status: number, advice: string) =>
    shopPageResponse(status, renderShopNotice('Your cart is unchanged', advice), cart);

  const form = await readForm(request);
  if (!form) return errorPage(413, 'The form was too large. Go back and try again.');
  const product = findProduct(form.get('product'));
  if (!product) return errorPage(400, 'We do not make that piece. Choose one from the collection.');
  const quantity = parseQuantity(form.get('quantity') ?? '1');
  if (!quantity) return errorPage(400, `Go back and choose a quantity from 1 to ${maxQuantity}.`);

  const changed = action === 'add' ? addToCart(cart, product, quantity) : removeFromCart(cart, product);
  const headers = { 'set-cookie': serializeCartCookie(changed), 'cache-control': 'no-store' };
  if (request.headers.accept !== 'application/json') return { status: 303, headers: { ...headers, location: '/cart' } };

  const body = JSON.stringify({ count: countCartItems(changed) });
  return { status: 200, headers: { ...headers, 'content-type': 'application/json' }, body };
}
