// Stores an inline block, to serve it as a file. No origin has that file, so it is kept in the shared store, across
// restarts. A block may be private to one visitor, so it is encrypted, and only its URL contains the key.
import { createCipheriv, createDecipheriv } from 'node:crypto';
import type { Filter, OutputResource, PageContext, ResourceContext } from '../api/index.ts';
import { digest, Skip } from '../api/index.ts';

const FORMAT_VERSION = 1;
const CIPHER = 'aes-128-gcm';
/** A fixed nonce is safe: each key is the hash of one text, and encrypts only that text. */
const NONCE = Buffer.alloc(12);
const TYPES = { style: { at: 'css', type: 'text/css' }, script: { at: 'js', type: 'text/javascript' } } as const;

type Kind = keyof typeof TYPES;

function storeKeyOf(key: string, { origin }: ResourceContext): string {
  return `outlined ${FORMAT_VERSION} ${origin} ${digest(key)}`;
}

async function store(text: string, key: string, resources: ResourceContext): Promise<void> {
  if (await resources.store.get(storeKeyOf(key, resources))) return;
  const cipher = createCipheriv(CIPHER, Buffer.from(key, 'hex'), NONCE);
  const body = Buffer.concat([cipher.update(text), cipher.final()]);
  await resources.store.set(storeKeyOf(key, resources), { meta: cipher.getAuthTag().toString('hex'), body });
}

/** The URL of a file with this text. It is the same on every page of the site. */
export async function outlineBlock(text: string, kind: Kind, by: Filter, page: PageContext): Promise<string> {
  const key = digest(text);
  await page.wait(store(text, key, page.resources));
  return page.publish({ by: by.name, spec: key, fingerprint: key, at: TYPES[kind].at }, kind);
}

export async function readOutlinedBlock(kind: Kind, key: string, resources: ResourceContext): Promise<OutputResource> {
  const entry = await resources.store.get<string>(storeKeyOf(key, resources));
  if (!entry) throw new Skip('the block is no longer in the cache');
  const decipher = createDecipheriv(CIPHER, Buffer.from(key, 'hex'), NONCE).setAuthTag(Buffer.from(entry.meta, 'hex'));
  const body = Buffer.concat([decipher.update(entry.body), decipher.final()]);
  return { contentType: `${TYPES[kind].type}; charset=utf-8`, body, fingerprint: key, isPrivate: true };
}
