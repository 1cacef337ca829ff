import { HeaderList } from '../../base/http/headers.ts';
import type { Engine } from '../../optimize/index.ts';
import { filterEnabling } from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';

/**
 * Sends the last view's hints in a 103 response while the origin works. HTTP/2 only: some HTTP/1.1 clients fail on a
 * 103.
 */
export async function sendEarlyHints({ rewriteOptions, request, url }: Plan, engine: Engine): Promise<void> {
  if (!request.http2 || request.method !== 'GET' || !filterEnabling('earlyHints', engine, rewriteOptions.filterConfig))
    return;
  const links = await engine.properties.forPage(url, rewriteOptions.visitor).hints();
  if (links.length > 0) request.sendEarlyHints?.(HeaderList.of({ Link: links.join(', ') }));
}
