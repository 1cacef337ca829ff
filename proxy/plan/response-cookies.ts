import { type SerializeOptions, serialize } from 'cookie';
import type { Site } from '../base/http/message.ts';

/** Collects the `Set-Cookie` headers that Wax adds to one response. */
export class ResponseCookies {
  readonly #secure: boolean;
  readonly #headers = new Map<string, string>();

  constructor(site: Site) {
    this.#secure = site.origin.startsWith('https:');
  }

  get headers(): string[] {
    return [...this.#headers.values()];
  }

  set(name: string, value: string, options: SerializeOptions = {}): void {
    const attributes: SerializeOptions = {
      path: '/',
      httpOnly: true,
      sameSite: 'lax',
      secure: this.#secure,
      ...options,
    };
    this.#headers.set(name, serialize(name, value, attributes));
  }

  clear(name: string): void {
    if (/^[\w-]+$/.test(name)) this.set(name, '', { expires: new Date(0) });
  }
}
