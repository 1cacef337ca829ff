// Fires the page's load events again for scripts that run after it has loaded. Other scripts do not receive them twice.

const REPLAYED = new Map<EventTarget, string[]>([
  [document, ['readystatechange', 'DOMContentLoaded']],
  [window, ['DOMContentLoaded', 'load', 'pageshow']],
]);
const METHODS = ['addEventListener', 'removeEventListener'] as const;

type Handlers = Record<string, ((event: Event) => unknown) | null | undefined>;

export interface EventReplay {
  interactive(): void;
  contentLoaded(): void;
  complete(): void;
}

/** From here on `document.readyState` is "loading", and new listeners for load events wait for the replay. */
export function startReplay(): EventReplay {
  let state: DocumentReadyState = 'loading';
  let isOver = false;
  const alreadyCalled = new Set<unknown>([window.onload, window.onpageshow, document.onreadystatechange]);

  Object.defineProperty(document, 'readyState', { get: () => state, configurable: true });
  for (const [target, types] of REPLAYED) {
    for (const method of METHODS) {
      target[method] = function (this: EventTarget | undefined, type: string, ...rest: [EventListener]) {
        const name = !isOver && types.includes(type) ? `wax:${type}` : type;
        EventTarget.prototype[method].call(this ?? target, name, ...rest);
      };
    }
  }

  function fire(target: EventTarget, type: string): void {
    const name = `wax:${type}`;
    const event = new Event(name, { bubbles: type === 'DOMContentLoaded' });
    // jQuery selects its handlers by `event.type`.
    Object.defineProperty(event, 'type', { value: type });
    const handler = (target as unknown as Handlers)[`on${type}`];
    if (handler && !alreadyCalled.has(handler)) target.addEventListener(name, handler, { once: true });
    target.dispatchEvent(event);
  }

  function enter(next: DocumentReadyState): void {
    state = next;
    fire(document, 'readystatechange');
  }

  return {
    interactive: () => enter('interactive'),
    contentLoaded: () => fire(document, 'DOMContentLoaded'),
    complete() {
      enter('complete');
      fire(window, 'load');
      fire(window, 'pageshow');
      isOver = true;
      Reflect.deleteProperty(document, 'readyState');
      for (const target of REPLAYED.keys()) for (const method of METHODS) Reflect.deleteProperty(target, method);
    },
  };
}
