// Who makes a request for a resource: an element of a page's markup, or a script that may depend on the exact bytes.
import type { HeaderList } from '../../base/http/headers.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Services } from '../services.ts';

export function isFromBrowser(request: HeaderList): boolean {
  return request.get('user-agent')?.startsWith('Mozilla/') === true;
}

/** Whether a request for an image comes from a script's `fetch`. One that a service worker passes on keeps its `Accept`. */
export function isImageFetchedByScript(request: HeaderList): boolean {
  if (request.get('accept')?.includes('image/')) return false;
  const destination = request.get('sec-fetch-dest');
  return destination === undefined ? isFromBrowser(request) : destination === 'empty';
}

/** Whether the referring page or stylesheet names the resource, and nothing in it is known to depend on its bytes. */
export async function isNamedByPage(
  { url, kind, referrer, rewriteOptions }: Plan,
  { engine, views }: Services,
): Promise<boolean> {
  // CSS has no integrity values, and no way to read pixels.
  if (kind !== 'script' && referrer?.pathname.endsWith('.css')) return true;
  const view = views.referringView(url, referrer);
  if (view) return view.named.has(url.href);
  return referrer !== undefined && engine.properties.forPage(referrer, rewriteOptions.visitor).names(url);
}
