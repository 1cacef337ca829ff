// Serves resources under a mapped URL: on a CDN, on a shard or in a proxied folder.
import type { Reply } from '../../base/http/message.ts';
import type { CssPart, DomainMapping, Engine, ServableAsset, UrlPart } from '../../optimize/index.ts';
import { Css, mapDomain, parseVersionedUrl } from '../../optimize/index.ts';
import { sanitizeCrossOriginHeaders } from '../../origin/mapping/proxied-folders.ts';
import type { Plan } from '../../plan/plan.ts';

/** Serializing a stylesheet for another origin makes all its URLs absolute. */
const OTHER_ORIGIN = new URL('https://elsewhere.invalid/');

function mapImageUrl(
  part: UrlPart,
  { rewriteOptions }: Plan,
  { page }: DomainMapping,
  engine: Engine,
): string | undefined {
  const { url, version, fragment } = parseVersionedUrl(part.written, part.base, engine.versions) ?? {};
  // A font needs CORS, and an SVG filter or clipping path must be on the page's origin.
  if (!url || !version || fragment || part.inFontFace) return undefined;
  const ruleDecision = rewriteOptions.ruleFor(url, 'image', version.payload);
  if (ruleDecision.action !== 'Include') return undefined;
  const origin = page ?? part.base.origin;
  const target = mapDomain(url, ruleDecision.filterConfig, origin, engine.settings)?.url;
  if (!target || (target.protocol === 'http:' && origin.startsWith('https:'))) return undefined;
  const move = { home: url.href, host: target.host, page: url.origin === origin ? undefined : origin };
  return engine.versions.mappedUrlFor(target, version, move);
}

/**
 * The stylesheet with its URLs pointing at their original locations, except that its versioned images are mapped too.
 */
export async function rebaseMappedStylesheet(
  sheet: ServableAsset,
  plan: Plan,
  move: DomainMapping,
  engine: Engine,
): Promise<Buffer> {
  const text = sheet.body.toString();
  const css = Css.parse(text, await engine.codecs.for(sheet).scanCss(text), plan.url);
  const replacements = new Map<CssPart, CssPart[]>();
  for (const part of move.withImages && !sheet.isPrivate ? css.urls : []) {
    const written = mapImageUrl(part, plan, move, engine);
    if (written) replacements.set(part, [{ ...part, written, raw: undefined }]);
  }
  return Buffer.from(css.withParts(replacements).textAt(OTHER_ORIGIN));
}

/**
 * Lets the page use a resource that is now cross-origin. It was fetched without credentials, so it contains nothing
 * private.
 */
export function allowCrossOrigin(reply: Reply): Reply {
  const headers = sanitizeCrossOriginHeaders(reply.headers, 'location').set('Access-Control-Allow-Origin', '*');
  headers.set('Cross-Origin-Resource-Policy', 'cross-origin').set('Timing-Allow-Origin', '*');
  return reply;
}
