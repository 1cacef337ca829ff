// The secrets stored in the home folder, constant-time comparison, and signing of values that are sent to browsers.
import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { join } from 'node:path';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { readOrCreateSecret } from './home.ts';
import { Problem } from './problem.ts';

const FORMAT_VERSION = 1;

export interface SigningKeys {
  /** Signs values that Wax sends to a browser and later receives back. */
  readonly signingKey: string;
  /** Further keys whose signatures are accepted, but which are not used for signing. */
  readonly otherKeys?: readonly string[];
}

export interface Secrets extends SigningKeys {
  /** The bearer token of the control API. */
  readonly token: string;
}

export function loadSecrets(home: string): Secrets {
  const path = join(home, 'secrets.json');
  const randomSecret = (): string => randomBytes(24).toString('base64url');
  const text = readOrCreateSecret(path, () =>
    JSON.stringify({ version: FORMAT_VERSION, token: randomSecret(), signingKey: randomSecret() }, null, 2),
  );
  try {
    const { version, token, signingKey } = JSON.parse(text) as Secrets & { version: number };
    if (version === FORMAT_VERSION && token.length > 0 && signingKey.length > 0) return { token, signingKey };
  } catch {
    // Invalid content is reported below, like a wrong version.
  }
  throw new Problem(
    `${path} is damaged or from a newer Wax. Delete it to get new secrets, then pair the extension again.`,
  );
}

/** Compares in constant time, so that timing does not reveal a partial match. An unset secret matches nothing. */
export function matchesSecret(candidate: string | undefined, secret: string | undefined): boolean {
  if (!candidate || !secret) return false;
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(candidate), digest(secret));
}

/** Encodes a value as signed, URL-safe text. Anyone can read the text, but only Wax can produce it. */
export class Signer<Value> {
  readonly #keys: SigningKeys;
  readonly #purpose: string;
  /** A page signs the same few values on every view, so results are cached. */
  readonly #signedCache = new LRUCache<string, string>({ max: 500 });

  /** Text signed for one `purpose` does not verify for another. */
  constructor(keys: SigningKeys, purpose: string) {
    this.#keys = keys;
    this.#purpose = purpose;
  }

  sign(value: Value): string {
    const json = JSON.stringify(value);
    const { signingKey } = this.#keys;
    const cached = this.#signedCache.get(signingKey + json);
    if (cached) return cached;
    const payload = deflateRawSync(json).toString('base64url');
    const text = `${payload}.${this.#computeSignature(payload, signingKey)}`;
    this.#signedCache.set(signingKey + json, text);
    return text;
  }

  /** Returns the signed value, or undefined if the signature is missing or invalid. */
  verify(text: string): Value | undefined {
    const [payload = '', signature] = text.split('.');
    if (!signature) return undefined;
    const { signingKey, otherKeys = [] } = this.#keys;
    if (![signingKey, ...otherKeys].some((key) => matchesSecret(signature, this.#computeSignature(payload, key))))
      return undefined;
    return JSON.parse(inflateRawSync(Buffer.from(payload, 'base64url')).toString()) as Value;
  }

  #computeSignature(payload: string, key: string): string {
    return createHmac('sha256', `${this.#purpose}:${key}`).update(payload).digest('base64url').slice(0, 16);
  }
}
