// A browser tab with the probe script injected, and a reliable way to close a page.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CDPSession, Page } from 'playwright-core';
import { builtFilePath } from '../../../base/package.ts';
import { PROBE_NAME, type Probe } from '../probe-api.ts';

const ISOLATED_WORLD = 'wax';
const MAX_ATTEMPTS = 3;
const NAVIGATION_ERROR = /context|navigated/i;
const CLOSE_RETRY_MS = 2000;

async function sendCloseTarget(page: Page): Promise<void> {
  const session = await page.context().newCDPSession(page);
  const { targetInfo } = await session.send('Target.getTargetInfo');
  await session.send('Target.closeTarget', { targetId: targetInfo.targetId });
}

/**
 * Retries until the tab closes. Chrome drops a close request if a new document commits at that moment, and Playwright
 * sends only one.
 */
export async function closePage(page: Page): Promise<void> {
  const closed = page.close().then(() => true);
  while (!(await Promise.race([closed, sleep(CLOSE_RETRY_MS, false, { ref: false })])))
    sendCloseTarget(page).catch(() => {});
}

/** A page with the probe script injected. */
export class ProbedTab {
  readonly page: Page;
  readonly session: CDPSession;

  private constructor(page: Page, session: CDPSession) {
    this.page = page;
    this.session = session;
  }

  static async attach(page: Page): Promise<ProbedTab> {
    const session = await page.context().newCDPSession(page);
    const source = readFileSync(builtFilePath('proxy/compare/probe.bundle.js'), 'utf8');
    await session.send('Page.enable');
    await session.send('Page.addScriptToEvaluateOnNewDocument', { source, worldName: ISOLATED_WORLD });
    return new ProbedTab(page, session);
  }

  /** Calls a probe method in the page. If the page navigates during the call, it is retried in the new document. */
  async callProbe<Name extends keyof Probe>(
    name: Name,
    ...args: Parameters<Probe[Name]>
  ): Promise<Awaited<ReturnType<Probe[Name]>>> {
    for (let attempt = 1; ; attempt++) {
      try {
        const value = await this.#evaluate(`${PROBE_NAME}.${name}(...${JSON.stringify(args)})`);
        return value as Awaited<ReturnType<Probe[Name]>>;
      } catch (error) {
        if (attempt === MAX_ATTEMPTS || this.page.isClosed() || !NAVIGATION_ERROR.test(String(error))) throw error;
        await this.page.waitForLoadState();
      }
    }
  }

  async #evaluate(expression: string): Promise<unknown> {
    const { frameTree } = await this.session.send('Page.getFrameTree');
    const world = await this.session.send('Page.createIsolatedWorld', {
      frameId: frameTree.frame.id,
      worldName: ISOLATED_WORLD,
    });
    const { result, exceptionDetails } = await this.session.send('Runtime.evaluate', {
      expression,
      contextId: world.executionContextId,
      awaitPromise: true,
      returnByValue: true,
    });
    if (exceptionDetails) throw new Error(exceptionDetails.exception?.description ?? exceptionDetails.text);
    return result.value;
  }
}
