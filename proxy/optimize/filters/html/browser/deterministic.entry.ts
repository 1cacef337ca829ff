// Gives a page the same random numbers and the same times at every view.
const START = Date.UTC(2025, 0, 1, 12);
/** The clock advances at each reading, so that a busy-wait loop ends. */
const STEP_MS = 2;

let seed = 1;
let readings = 0;

function now(): number {
  return START + STEP_MS * readings++;
}

// Park and Miller's generator.
Math.random = (): number => {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2_147_483_647;
};
Date.now = now;
globalThis.Date = new Proxy(Date, {
  construct: (target, args, newTarget) => Reflect.construct(target, args.length > 0 ? args : [now()], newTarget),
  apply: (target) => new target(now()).toString(),
});
Date.prototype.constructor = Date;
document.currentScript?.remove();
