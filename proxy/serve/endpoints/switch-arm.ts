import { isLoopback } from '../../base/http/addresses.ts';
import { createReply, type Reply } from '../../base/http/message.ts';
import { escapeHtml } from '../../base/http/notice-page.ts';
import type { Plan } from '../../plan/plan.ts';

/** Reloads the page into the browser's cache, which replaces the other arm's copy, and then navigates to it. */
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

/** The response to `wax=on` or `wax=off`: leads to the same URL without it, and clears the other arm from the browser's cache. */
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
