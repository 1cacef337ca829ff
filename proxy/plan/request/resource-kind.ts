// Works out whether a request is for a page, a stylesheet, a script, an image, a font or something else.
import type { ResourceKind } from '../../../shared/api/control.ts';
import type { Request } from '../../base/http/message.ts';

const KIND_BY_DESTINATION = new Map<string, ResourceKind>([
  ['document', 'page'],
  ['iframe', 'page'],
  ['frame', 'page'],
  ['style', 'style'],
  ['script', 'script'],
  ['image', 'image'],
  ['font', 'font'],
]);

const KIND_BY_EXTENSION: readonly (readonly [RegExp, ResourceKind])[] = [
  [/\.css$/i, 'style'],
  [/\.m?js$/i, 'script'],
  [/\.(?:woff2?|ttf|otf)$/i, 'font'],
];

export const IMAGE_EXTENSION = /\.(?:jpe?g|png|gif|webp|avif|svg|ico)$/i;

export function kindOfPath(path: string): ResourceKind | undefined {
  return KIND_BY_EXTENSION.find(([extension]) => extension.test(path))?.[1];
}

/**
 * Browsers send `Sec-Fetch-Dest` only to HTTPS sites. Without it, the kind is guessed from other headers and the path.
 */
function guessKind({ headers }: Request, path: string): ResourceKind {
  const accept = headers.get('accept') ?? '';
  if (headers.get('x-requested-with') === 'XMLHttpRequest') return 'other';
  if (headers.has('upgrade-insecure-requests')) return 'page';
  if (accept.startsWith('image/')) return 'image';
  if (accept.startsWith('text/css')) return 'style';

  const byPath = kindOfPath(path);
  if (byPath) return byPath;
  const sentByScript = headers.get('user-agent')?.startsWith('Mozilla/') && !accept.includes('application/xhtml+xml');
  if (sentByScript && (headers.has('referer') || headers.has('origin') || headers.has('accept-language')))
    return 'other';
  if (IMAGE_EXTENSION.test(path)) return accept.includes('image/') ? 'image' : 'other';
  return /^$|text\/html|^\*\/\*/.test(accept) ? 'page' : 'other';
}

/** What the client will use the response for. Anything that a script or a worker fetches is `other`. */
export function kindOfRequest(request: Request, path: string): ResourceKind {
  const { headers, method } = request;
  const destination = headers.get('sec-fetch-dest');
  // A navigation forwarded by a service worker loses its destination, but keeps this header, which no script can set.
  const isServiceWorkerNavigation = destination === 'empty' && headers.has('upgrade-insecure-requests');
  const declaredKind = isServiceWorkerNavigation ? 'page' : (KIND_BY_DESTINATION.get(destination ?? '') ?? 'other');
  const kind = destination === undefined ? guessKind(request, path) : declaredKind;

  const isFormPost = method === 'POST' && kind === 'page' && headers.has('upgrade-insecure-requests');
  return (method === 'GET' || isFormPost) && !headers.has('range') ? kind : 'other';
}
