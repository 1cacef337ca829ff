// `wax tune --export`: writes optimized files that can replace the site's originals one for one, without Wax.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { extension } from 'mime-types';
import { bufferBody } from '../../base/http/body.ts';
import { contentCodingOf, decodeBody } from '../../base/http/content-coding.ts';
import { kindOfType, mediaTypeOf } from '../../base/http/media-type.ts';
import { MAX_RESOURCE_BYTES } from '../../cache/fetch/resource-fetcher.ts';
import { digest } from '../../cache/stores/store.ts';
import { VERSION_PARAMETER } from '../../optimize/index.ts';
import { extractParameters } from '../../plan/request/wax-params.ts';
import { restrictFilters } from '../blame/trials.ts';
import type { PageTarget } from '../conditions.ts';
import type { Harness, ResponseInterceptor } from '../harness/harness.ts';
import { inspectPage } from '../harness/visit/inspect.ts';
import { recordTarget } from '../harness/visit/prepare.ts';
import type { TargetState } from '../harness/visit/visit.ts';
import { changesContent } from '../speed/savings.ts';
import { createOffVariant, type Variant } from '../variants.ts';

const MANIFEST = 'wax-export.json';
const VERSION_QUERY = new RegExp(`[?&]${VERSION_PARAMETER}=[\\w.-]+`, 'g');

interface ResourceBody {
  readonly type: string;
  readonly body: Buffer;
}

export interface ExportedFile {
  readonly url: string;
  /** Relative to the folder. */
  readonly file: string;
  readonly type: string;
  /** Both sizes are uncompressed. */
  readonly bytesBefore: number;
  readonly bytesAfter: number;
}

/** The stylesheets, scripts and images that the browser receives, by their origin URL. */
async function collectResources(
  harness: Harness,
  variant: Variant,
  targetStates: readonly TargetState[],
): Promise<Map<string, ResourceBody>> {
  const files = new Map<string, ResourceBody>();
  const intercept: ResponseInterceptor = async ({ site, target }, reply) => {
    const { essence: type } = mediaTypeOf(reply.headers);
    if (reply.status !== 200 || !['style', 'script', 'image'].includes(kindOfType(type))) return reply;
    const encodedBody = await bufferBody(reply.body, MAX_RESOURCE_BYTES, harness.conditions.timeoutMs);
    const body =
      Buffer.isBuffer(encodedBody) &&
      (await decodeBody(encodedBody, contentCodingOf(reply.headers), MAX_RESOURCE_BYTES).catch(() => {}));
    if (body) files.set(site.origin + extractParameters(target).rest, { type, body });
    return { ...reply, body: encodedBody };
  };
  await harness.withVariant(
    variant,
    async (variantProxy) => {
      for (const targetState of targetStates) await inspectPage(harness, variantProxy, targetState, { mode: 'replay' });
    },
    intercept,
  );
  return files;
}

/** The name comes from the site, so it must not escape the folder or contain characters that Windows rejects. */
export function toExportFileName(url: URL, newExtension?: string): string {
  const sanitize = (part: string): string =>
    percentDecode(part)
      .replace(/[^\p{L}\p{N} _.@+~-]|^\.+$/gu, '_')
      .slice(-150) || 'index';
  const path = [url.host, ...url.pathname.split('/').slice(1)].map(sanitize).join('/');
  const named = url.search ? path.replace(/(\.\w+)?$/, `.${digest(url.search).slice(0, 8)}$1`) : path;
  return newExtension ? `${named}.${newExtension}` : named;
}

/**
 * Runs only the filters that change a resource's content. Inlining, combining and URL rewriting change the HTML, which
 * the site generates itself.
 */
export async function exportOptimizedFiles(
  harness: Harness,
  variant: Variant,
  targets: readonly PageTarget[],
  folder: string,
): Promise<ExportedFile[]> {
  const targetStates: TargetState[] = [];
  for (const target of targets) targetStates.push(await recordTarget(harness, target, false));
  const contentFilters = harness.conditions.filters
    .filter((filter) => changesContent(filter) && !filter.generate)
    .map(({ name }) => name);
  const originals = await collectResources(harness, createOffVariant(harness.conditions.settings), targetStates);
  const optimized = await collectResources(
    harness,
    {
      ...variant,
      settings: {
        ...restrictFilters(variant.settings, harness, contentFilters),
        useAlternateAutoVersionUrlFormat: false,
      },
    },
    targetStates,
  );

  const exported: ExportedFile[] = [];
  await mkdir(folder, { recursive: true });
  for (const [url, { type, body: served }] of optimized) {
    const body =
      type === 'text/css' ? Buffer.from(served.toString('latin1').replace(VERSION_QUERY, ''), 'latin1') : served;
    const original = originals.get(url);
    if (!original || body.length >= original.body.length) continue;
    const file = toExportFileName(new URL(url), type === original.type ? undefined : extension(type) || undefined);
    await mkdir(dirname(join(folder, file)), { recursive: true });
    await writeFile(join(folder, file), body);
    exported.push({ url, file, type, bytesBefore: original.body.length, bytesAfter: body.length });
  }
  await writeFile(join(folder, MANIFEST), `${JSON.stringify({ version: 1, files: exported }, null, 2)}\n`);
  return exported;
}
