import type { Page, Response } from 'playwright-core';
import { expect } from 'vitest';

declare const probe: () => void;

/** The form in which the test site's page received its script and its stylesheet. */
export interface PageState {
  readonly script: 'original' | 'minified';
  readonly style: 'linked' | 'inlined';
}

export const OPTIMIZED: PageState = { script: 'minified', style: 'inlined' };
export const ORIGINAL: PageState = { script: 'original', style: 'linked' };

/** A tab that shows the test site. */
export class Tab {
  readonly page: Page;
  readonly id: number;
  #response: Response | undefined;

  constructor(page: Page, id: number) {
    this.page = page;
    this.id = id;
    page.on('response', (response) => {
      if (response.request().isNavigationRequest()) this.#response = response;
    });
  }

  /** A response header of the latest navigation. */
  header(name: string): string | undefined {
    return this.#response?.headers()[name];
  }

  /** Undefined while the page is loading. */
  pageState(): Promise<PageState | undefined> {
    const read = (): PageState | undefined => {
      if (document.readyState !== 'complete') return undefined;
      return {
        script: probe.toString().includes('as written') ? 'original' : 'minified',
        style: document.querySelector('link[rel=stylesheet]') ? 'linked' : 'inlined',
      };
    };
    return this.page.evaluate(read).catch(() => undefined);
  }

  async expectPage(expected: PageState): Promise<void> {
    await expect.poll(() => this.pageState()).toEqual(expected);
  }

  /** Does something that makes the extension reload the tab, and waits for the new page. */
  async reloadedBy(action: () => Promise<unknown>): Promise<void> {
    await this.page.waitForLoadState();
    await Promise.all([this.page.waitForEvent('load'), action()]);
  }
}
