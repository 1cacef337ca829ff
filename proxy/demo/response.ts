// The demo shop's response type.
import type { OutgoingHttpHeaders } from 'node:http';
import type { Cart } from './cart.ts';
import { renderShopLayout, type ShopPage } from './pages/layout.ts';

export interface ShopResponse {
  status: number;
  headers: OutgoingHttpHeaders;
  body?: string | Buffer;
}

export function shopPageResponse(
  status: number,
  page: ShopPage,
  cart: Cart,
  headers: OutgoingHttpHeaders = {},
): ShopResponse {
  return {
    status,
    headers: { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'private, no-cache', ...headers },
    body: renderShopLayout(page, cart),
  };
}
