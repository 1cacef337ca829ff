import { isLoopback } from '../../base/http/addresses.ts';
import { createReply, type Reply } from '../../base/http/message.ts';
import { escapeHtml } from '../../base/http/notice-page.ts';
import type { Plan } from '../../plan/plan.ts';

/** Fetches the page past the cache, which replaces the other arm's copy there, and then goes to it. */
function refreshingPage(address: string): string {
  return `<!doctype html>
<title>Wax</title>
<noscript><meta http-equiv="refresh" content="0; url=${escapeHtml(address)}"></noscript>
<script data-to="${escapeHtml(address)}">
const to = document.currentScript.dataset.to;
fetch(to, { cache: 'reload', redirect: 'manual', headers: { Accept: 'text/html,application/xhtml+xml' } })
  .finally(() => location.replace(to + location.hash));
</script>
`;
}

/** The answer to `wax=on` or `wax=off`: the same URL without it, and without what the browser cached of the other arm. */
export function switchReply({ url, request }: Plan, target: string): Reply {
  // A path that starts with two slashes would name another host.
  const address = /^\/[/\\]/.test(target) ? url.origin + target : target;
  // Browsers act on Clear-Site-Data from secure origins alone.
  const isInsecure = url.protocol === 'http:' && !isLoopback(url.hostname);
  if (isInsecure && request.headers.has('upgrade-insecure-requests'))
    return createReply(200, 'text/html', refreshingPage(address));

  const reply = createReply(302, 'text/plain', '');
  reply.headers.set('Location', address).set('Clear-Site-Data', '"cache"');
  return reply;
}
