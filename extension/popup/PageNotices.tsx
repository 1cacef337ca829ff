import { Notice } from '../ui/notices.tsx';
import { sendCommand } from '../ui/worker-client.ts';
import type { PopupState } from './state.ts';

/** Warnings that explain why the page may not match the switches. */
export function PageNotices({ tab, visit, tabState, settings, attempt }: PopupState) {
  const { routed, intercepted, stale, site } = tabState;
  const hasServiceWorker = intercepted && visit?.report?.hasServiceWorker;
  const ignored = visit?.exchange?.notices ?? [];
  const hasNoWaxResponse = site.via === 'cookie' && visit?.exchange && !visit.exchange.got;
  return (
    <>
      {routed && !intercepted && (
        <Notice problem title="The proxy does not intercept this site">
          <p>
            Its <code>sites</code> setting allows {settings.terms.sites?.join(', ') || 'no site'}. Add{' '}
            <code>{tab.host}</code> there and start Wax again.
          </p>
        </Notice>
      )}
      {hasNoWaxResponse && (
        <Notice title="Wax was not detected on this site">
          <p>The cookie is set, but this page’s response did not come from a Wax proxy.</p>
        </Notice>
      )}
      {hasServiceWorker && (
        <Notice title="This site has a service worker">
          <p>Its requests belong to no tab, so the site can be switched only as a whole. Use “This site”.</p>
        </Notice>
      )}
      {stale && !hasServiceWorker && (
        <div class="notice inline" role="status">
          <p>This page was loaded with different settings.</p>
          <button type="button" class="plain" onClick={() => attempt(sendCommand('reload', { tabId: tab.id }))}>
            Reload
          </button>
        </div>
      )}
      {ignored.length > 0 && (
        <Notice title="The proxy ignored an option">
          {ignored.map((notice) => (
            <p key={notice}>{notice}</p>
          ))}
        </Notice>
      )}
    </>
  );
}
