// Checks that a site can be reached.

import { discardBody } from '../../../base/http/body.ts';
import { HeaderList } from '../../../base/http/headers.ts';
import { type Reply, targetOf } from '../../../base/http/message.ts';
import { redactUrl } from '../../../base/http/redaction.ts';
import { hasDirective } from '../../../cache/http/freshness.ts';
import { createOriginServices } from '../../../origin/create-origin-services.ts';
import type { Settings } from '../../../settings/schema.ts';
import { type DoctorOutcome, okOutcome } from './check.ts';

const MAX_TIMEOUT_MS = 20_000;

function adviceForResponse({ status, headers }: Reply): string | undefined {
  if (status === 401 || status === 403)
    return 'The site requires a login. Pass it to "wax compare" with --cookie, --header or --storage-state.';
  if (status >= 400) return "Check the address, and look at the server's log.";
  if (hasDirective(headers, 'no-transform'))
    return 'The response is marked no-transform, so Wax leaves this page as it is.';
  return undefined;
}

/** Requests the URL as the proxy would: with the same trusted CAs, origin mappings and upstream proxy. */
export async function checkOrigin(url: URL, settings: Settings, env: NodeJS.ProcessEnv): Promise<DoctorOutcome> {
  const originTimeoutMs = Math.min(settings.originTimeoutMs, MAX_TIMEOUT_MS);
  const { client, fetch } = createOriginServices(
    { ...settings, originTimeoutMs },
    { env, loopId: 'doctor', isConnectedToSelf: () => false },
  );
  const headers = HeaderList.of({
    Host: url.host,
    'User-Agent': 'Mozilla/5.0 (compatible; wax doctor)',
    Accept: 'text/html,*/*',
  });
  const startedAt = performance.now();
  try {
    const reply = await fetch({
      method: 'GET',
      site: { origin: url.origin, upstream: url.origin },
      target: targetOf(url),
      headers,
    });
    discardBody(reply.body);
    const location = reply.headers.get('location');
    const redirectNote = location ? `, and redirects to ${redactUrl(location)}` : '';
    const detail = `${url.origin} answered ${reply.status} in ${Math.round(performance.now() - startedAt)} ms${redirectNote}.`;
    const advice = adviceForResponse(reply);
    return advice ? { outcome: 'warning', detail, advice } : okOutcome(detail);
  } finally {
    client.close();
  }
}
