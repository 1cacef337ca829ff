import { type ComponentType, render } from 'preact';
import type { UiSnapshot } from '../model/messages.ts';
import { useSnapshot } from './worker-client.ts';
import './theme.css';
import './controls.css';

/** Renders a page into the document, and renders it again for each new snapshot. */
export function mountPage(Page: ComponentType<{ snapshot: UiSnapshot }>): void {
  function Root() {
    const snapshot = useSnapshot();
    return snapshot ? <Page snapshot={snapshot} /> : null;
  }
  render(<Root />, document.body);
}
