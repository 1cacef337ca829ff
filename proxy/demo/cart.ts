// The demo shop's cart, which is stored in a cookie.
import { parse, serialize } from 'cookie';
import { findProduct, type ShopProduct } from './catalogue.ts';

export type Cart = ReadonlyMap<ShopProduct, number>;

export const maxQuantity = 9;
const cookieName = 'shop_cart';
const cookieSeconds = 7 * 24 * 60 * 60;

export function parseQuantity(text: string | undefined): number | undefined {
  const quantity = Number(text);
  return /^\d+$/.test(text ?? '') && quantity >= 1 && quantity <= maxQuantity ? quantity : undefined;
}

/** Parses a Cookie header, and drops every entry with an unknown product or an invalid quantity. */
export function readCart(header = ''): Cart {
  const cart = new Map<ShopProduct, number>();
  for (const entry of (parse(header)[cookieName] ?? '').split('_')) {
    const [id, count] = entry.split('.');
    const product = findProduct(id);
    const quantity = parseQuantity(count);
    if (product && quantity) cart.set(product, quantity);
  }
  return cart;
}

export function serializeCartCookie(cart: Cart): string {
  const value = [...cart].map(([product, quantity]) => `${product.id}.${quantity}`).join('_');
  const maxAge = cart.size > 0 ? cookieSeconds : 0;
  return serialize(cookieName, value, { path: '/', maxAge, httpOnly: true, secure: true, sameSite: 'lax' });
}

export function addToCart(cart: Cart, product: ShopProduct, quantity: number): Cart {
  return new Map(cart).set(product, Math.min(maxQuantity, (cart.get(product) ?? 0) + quantity));
}

export function removeFromCart(cart: Cart, product: ShopProduct): Cart {
  return new Map([...cart].filter(([item]) => item !== product));
}

export function countCartItems(cart: Cart): number {
  return [...cart.values()].reduce((count, quantity) => count + quantity, 0);
}

export function cartSubtotalOf(cart: Cart): number {
  return [...cart].reduce((dollars, [product, quantity]) => dollars + product.dollars * quantity, 0);
}
