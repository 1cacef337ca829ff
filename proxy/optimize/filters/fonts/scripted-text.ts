// CSS fetches the piece of a font that a character needs. A canvas does not wait for it, and `document.fonts.load()`
// fetches the piece with the space alone. So a page whose scripts handle fonts gets them whole.
import { digest } from '../../../cache/stores/store.ts';
import type { PageContext } from '../../api/filter.ts';
import type { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import type { Stylesheet } from '../../resources/assets.ts';
import { resolveReference } from '../../resources/reference.ts';

const HANDLES_FONTS = /\b(?:fillText|strokeText|measureText|FontFace)\b|\.fonts\s*\.\s*(?!ready\b)\w/;
const FAMILY = /@font-face\s*\{[^}]*?font-family\s*:\s*["']?([\w -]+)/gi;

/** What a page has shown so far. */
interface Seen {
  /** Its scripts and canvases. */
  readonly elements: readonly Element[];
  readonly sheets: readonly Stylesheet[];
}

const seenIn = new WeakMap<PageContext, Seen>();

/** Empty for a script that Wax may not fetch. */
async function codeOf(script: Element, { resources }: PageContext): Promise<string> {
  const url = resolveReference(script.attribute('src') ?? '', script.scope.base);
  if (!url) return script.text;
  const original = await resources.original(url, 'script').catch(() => undefined);
  return original?.source.body.toString('latin1') ?? '';
}

async function objectionOf({ elements, sheets }: Seen, page: PageContext): Promise<string | undefined> {
  if (elements.some(({ name }) => name === 'canvas'))
    return 'the page has a canvas, which does not wait for a piece of a font';
  const scripts = await Promise.all(elements.map((script) => codeOf(script, page)));
  if (scripts.some((code) => HANDLES_FONTS.test(code))) return 'a script draws text or loads fonts by itself';

  // It may hand the name to a library that Wax cannot read.
  const families = sheets.flatMap(({ body }) => [...body.toString().matchAll(FAMILY)].map(([, name]) => name?.trim()));
  const named = families.find((name) => scripts.some((code) => new RegExp(`["' ,]${name}\\\\?["',]`).test(code)));
  return named && `a script names the font ${named}, and may draw with it`;
}

/**
 * To be called for each stretch, with those of its stylesheets that have fonts. Where more of the page is still to
 * come, its last complete view speaks for the rest.
 */
export async function whyFontsStayWhole(
  flushWindow: FlushWindow,
  sheets: readonly Stylesheet[],
  page: PageContext,
): Promise<string | undefined> {
  const earlier = seenIn.get(page);
  const seen: Seen = {
    elements: [...(earlier?.elements ?? []), ...flushWindow.elements('script', 'canvas')],
    sheets: [...(earlier?.sheets ?? []), ...sheets],
  };
  seenIn.set(page, seen);

  const { stores, singleFlight: work } = page.resources.engine;
  const key = `whole fonts ${digest(page.url.href)}`;
  if ((flushWindow.isLast ? seen.sheets : sheets).length === 0) return undefined;
  const finding = objectionOf(seen, page);
  if (flushWindow.isLast) {
    const remember = (obstacle?: string) =>
      stores.memoryOnly.set(key, { meta: { objection: obstacle }, body: Buffer.alloc(0) });
    work.track(finding.then(remember));
  }
  if (sheets.length === 0) return undefined;

  const obstacle = await page.wait(finding);
  if (obstacle || flushWindow.isLast) return obstacle;
  const lastView = await stores.memoryOnly.get<{ objection?: string }>(key);
  return lastView ? lastView.meta.objection : 'the page comes in parts, and Wax has not yet seen all its scripts';
}
