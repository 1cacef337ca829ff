/** The timeout for one animation frame. A page whose rendering is blocked never gets one. */
const FRAME_TIMEOUT_MS = 2000;
const MAX_INNER_SCROLLERS = 3;

function nextFrame(): Promise<void> {
  return new Promise((resolve) => {
    requestAnimationFrame(() => resolve());
    setTimeout(resolve, FRAME_TIMEOUT_MS);
  });
}

export async function waitForPaint(): Promise<void> {
  await nextFrame();
  await nextFrame();
}

export function waitForStableDom(stableMs: number, limitMs: number): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      observer.disconnect();
      resolve();
    };
    let timer = setTimeout(finish, stableMs);
    const observer = new MutationObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(finish, stableMs);
    });
    observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
    setTimeout(finish, limitMs);
  });
}

/** Single-page apps often scroll an inner pane instead of the window. */
function findScrollContainers(): Element[] {
  const isPane = (element: Element): boolean =>
    element.clientHeight > innerHeight / 2 &&
    element.scrollHeight > element.clientHeight &&
    /auto|scroll/.test(getComputedStyle(element).overflowY);
  const panes = [...document.querySelectorAll('body, body *')].filter(isPane).slice(0, MAX_INNER_SCROLLERS);
  const root = document.scrollingElement;
  return root && root.scrollHeight > root.clientHeight ? [root, ...panes] : panes;
}

export async function scrollThrough(maxHeight: number): Promise<boolean> {
  const containers = findScrollContainers();
  for (const container of containers) {
    const { scrollTop: start, clientHeight } = container;
    const stride = Math.max(100, clientHeight * 0.9);
    for (let top = stride; top < Math.min(container.scrollHeight, maxHeight); top += stride) {
      container.scrollTo({ top, behavior: 'instant' });
      await waitForPaint();
    }
    container.scrollTo({ top: start, behavior: 'instant' });
    await waitForPaint();
  }
  return containers.length > 0;
}

export async function scrollWindowTo(top: number): Promise<number> {
  const previousTop = scrollY;
  if (previousTop === top) return previousTop;
  window.scrollTo({ top, behavior: 'instant' });
  await waitForPaint();
  return previousTop;
}
