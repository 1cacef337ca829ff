import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { icons } from './icons.ts';
import { type PhotoScene, photoScenes } from './scenes.ts';

const sources = new Map<string, PhotoScene | string>([...icons, ...photoScenes]);
const aboveTheFold = [...icons.keys(), 'hero.jpg'];

/** The demo shop's images. Each is rendered once, and cached in a folder. */
export class PhotoStore {
  readonly #folder: string;
  readonly #pending = new Map<string, Promise<void>>();
  #closed = false;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Returns the path of an image's file, rendering it first if necessary. Returns undefined for an unknown name. */
  async pathOf(name: string): Promise<string | undefined> {
    const source = sources.get(name);
    if (!source) return undefined;

    // The folder survives an upgrade, so a changed scene must get a new file name.
    const sourceHash = createHash('sha256').update(JSON.stringify(source)).digest('hex').slice(0, 8);
    const path = join(this.#folder, `${sourceHash}-${name}`);
    if (existsSync(path)) return path;

    await (this.#pending.get(path) ?? this.#enqueue(source, path));
    return path;
  }

  /**
   * Renders every missing image: those above the fold at once, the rest one by one, so that a visitor's request can go
   * first.
   */
  async renderAll(): Promise<void> {
    await Promise.all(aboveTheFold.map((name) => this.pathOf(name)));
    for (const name of sources.keys()) await this.pathOf(name);
  }

  /** Resolves once nothing more will be written to the folder. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.allSettled(this.#pending.values());
  }

  #enqueue(source: PhotoScene | string, path: string): Promise<void> {
    // Two images are processed at a time, so that one is rendered while sharp encodes the other.
    const ahead = [...this.#pending.values()].slice(0, -1);
    const rendered = Promise.allSettled(ahead)
      .then(() => this.#render(source, path))
      .finally(() => this.#pending.delete(path));
    this.#pending.set(path, rendered);
    return rendered;
  }

  async #render(source: PhotoScene | string, path: string): Promise<void> {
    if (this.#closed) throw new Error('the shop has closed');

    await mkdir(this.#folder, { recursive: true });
    const { renderIconPng, renderPhotoScene } = await import('./render.ts');
    const bytes = await (typeof source === 'string' ? renderIconPng(source) : renderPhotoScene(source));
    const temporaryPath = `${path}.${randomUUID()}.tmp`;
    await writeFile(temporaryPath, bytes);
    await rename(temporaryPath, path);
  }
}
