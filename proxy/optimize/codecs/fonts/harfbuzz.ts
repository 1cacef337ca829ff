// Bindings for HarfBuzz's subsetter, which ships as WebAssembly without a JavaScript wrapper.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';

type ExportName =
  | `hb_blob_${'create' | 'destroy' | 'get_data' | 'get_length'}`
  | `hb_face_${'create' | 'destroy' | 'reference_blob'}`
  | `hb_set_${'add' | 'del' | 'clear' | 'invert'}`
  | `hb_subset_input_${'create_or_fail' | 'destroy' | 'set' | 'set_flags' | 'unicode_set'}`
  | 'hb_subset_or_fail'
  | 'malloc'
  | 'free'
  | '_initialize';
type HarfBuzz = Record<ExportName, (...values: number[]) => number> & {
  readonly memory: { readonly buffer: ArrayBuffer };
};

/** Node has this global, but its types are only in the DOM library. */
declare const WebAssembly: { instantiate(code: Buffer): Promise<{ instance: { exports: HarfBuzz } }> };

export const HB_SUBSET_FLAGS = {
  retainGlyphIds: 0x2,
  notdefOutline: 0x40,
  keepUnicodeRanges: 0x100,
  noLayoutClosure: 0x200,
};
const SETS = { names: 4, features: 6 };
const WRITABLE = 2;
/** The name ids of the trademark, the manufacturer and the licence URL. The copyright notice is always kept. */
const KEPT_NAME_IDS = [7, 8, 14];

const code = await readFile(createRequire(import.meta.url).resolve('harfbuzzjs/dist/harfbuzz-subset.wasm'));
const hb = (await WebAssembly.instantiate(code)).instance.exports;
hb._initialize();

export interface HbSubsetOptions {
  readonly flags?: number;
  readonly withoutFeatures?: readonly string[];
}

function createSubsetInput(
  characters: readonly number[],
  { flags = 0, withoutFeatures = [] }: HbSubsetOptions,
): number {
  const input = hb.hb_subset_input_create_or_fail();
  // A character that no font has is drawn as .notdef, and the OS/2 Unicode ranges affect the choice of fallback fonts.
  hb.hb_subset_input_set_flags(input, flags | HB_SUBSET_FLAGS.notdefOutline | HB_SUBSET_FLAGS.keepUnicodeRanges);
  for (const character of characters) hb.hb_set_add(hb.hb_subset_input_unicode_set(input), character);
  for (const name of KEPT_NAME_IDS) hb.hb_set_add(hb.hb_subset_input_set(input, SETS.names), name);

  // Keep all layout features: a page can enable any of them, not only those that HarfBuzz keeps by default.
  const features = hb.hb_subset_input_set(input, SETS.features);
  hb.hb_set_clear(features);
  hb.hb_set_invert(features);
  for (const tag of withoutFeatures) hb.hb_set_del(features, Buffer.from(tag).readUInt32BE());
  return input;
}

/** Returns the font with only these characters, plus every glyph that substitutions can produce from them. */
export function subsetFont(sfnt: Buffer, characters: readonly number[], options: HbSubsetOptions = {}): Buffer {
  const copy = hb.malloc(sfnt.length);
  if (!copy) throw new Error('it is too large to subset');
  new Uint8Array(hb.memory.buffer).set(sfnt, copy);
  const blob = hb.hb_blob_create(copy, sfnt.length, WRITABLE, 0, 0);
  const face = hb.hb_face_create(blob, 0);
  const input = createSubsetInput(characters, options);
  const subsetFace = hb.hb_subset_or_fail(face, input);
  const result = subsetFace && hb.hb_face_reference_blob(subsetFace);
  try {
    const length = result && hb.hb_blob_get_length(result);
    if (!length) throw new Error('HarfBuzz cannot subset it');
    const start = hb.hb_blob_get_data(result, 0);
    return Buffer.from(hb.memory.buffer.slice(start, start + length));
  } finally {
    hb.hb_blob_destroy(result);
    hb.hb_face_destroy(subsetFace);
    hb.hb_subset_input_destroy(input);
    hb.hb_face_destroy(face);
    hb.hb_blob_destroy(blob);
    hb.free(copy);
  }
}
