// The development badge. It sets its styles through the DOM, which every content security policy allows.
const viewId = document.currentScript?.dataset.view;

const BADGE_STYLE = {
  all: 'initial',
  position: 'fixed',
  zIndex: '2147483647',
  left: '10px',
  bottom: '10px',
  padding: '5px 11px',
  borderRadius: '99px',
  background: '#f8b526',
  boxShadow: '0 1px 5px #0006',
  color: '#2b1c05',
  cursor: 'pointer',
  font: '600 12px/1.3 system-ui, sans-serif',
};

function showBadge(): void {
  const link = document.createElement('a');
  link.href = `${location.origin}/wax.axd/view/${viewId}`;
  link.target = '_blank';
  link.textContent = 'Wax';
  link.title = 'What Wax did to this page';
  Object.assign(link.style, BADGE_STYLE);
  // The page's router would otherwise handle the click as one of its own links.
  link.addEventListener('click', (event) => event.stopPropagation());

  // Outside the body and inside a shadow root, the badge neither gets the page's styles nor affects its selectors.
  const host = document.createElement('wax-badge');
  host.style.setProperty('display', 'contents', 'important');
  host.attachShadow({ mode: 'open' }).append(link);
  document.documentElement.append(host);
  addEventListener('beforeprint', () => link.remove());
  addEventListener('afterprint', () => host.shadowRoot?.append(link));
}

// A framework that hydrates the document must not find a node that its server did not send.
document.currentScript?.remove();
if (viewId && window === top && !navigator.webdriver) {
  if (document.readyState === 'complete') showBadge();
  else addEventListener('load', showBadge);
}

export {};
