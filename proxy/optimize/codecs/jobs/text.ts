// Codec jobs for CSS and JavaScript.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import type { CssScan } from '../css/scan.ts';
import type { JsMinifyOptions } from '../js-minify.ts';

export const TEXT_JOBS = {
  async minifyCss(input: Buffer): Promise<StoreEntry<null>> {
    const { minifyCss } = await import('../css/minify.ts');
    return { meta: null, body: Buffer.from(await minifyCss(input.toString())) };
  },
  async scanCss(input: Buffer): Promise<StoreEntry<CssScan>> {
    const { scanCss } = await import('../css/scan.ts');
    return { meta: scanCss(input.toString()), body: Buffer.alloc(0) };
  },
  /**
   * Takes a JSON array of `style` attribute values, and returns [original, minified] pairs for those that got shorter.
   */
  async minifyDeclarations(input: Buffer): Promise<StoreEntry<[string, string][]>> {
    const { minifyDeclarations } = await import('../css/minify.ts');
    const values: string[] = JSON.parse(input.toString());
    const pairs = values.map(async (value): Promise<[string, string]> => [value, await minifyDeclarations(value)]);
    return { meta: (await Promise.all(pairs)).filter(([a, b]) => b.length < a.length), body: Buffer.alloc(0) };
  },
  async restructureCss(input: Buffer): Promise<StoreEntry<null>> {
    const { restructureCss } = await import('../css/restructure.ts');
    return { meta: null, body: restructureCss(input) };
  },
  async minifyJs(input: Buffer, options?: JsMinifyOptions): Promise<StoreEntry<null>> {
    const { minifyJs } = await import('../js-minify.ts');
    return { meta: null, body: Buffer.from(minifyJs(input.toString(), options)) };
  },
  async mapJs(input: Buffer, options: JsMinifyOptions & { readonly source: string }): Promise<StoreEntry<null>> {
    const { buildJsSourceMap } = await import('../js-minify.ts');
    return { meta: null, body: Buffer.from(buildJsSourceMap(input.toString(), options.source, options)) };
  },
};
