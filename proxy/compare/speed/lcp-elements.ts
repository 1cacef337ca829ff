// Warns when the two variants' LCP times are those of different elements, and so cannot be compared.
import type { TimedView, ViewName } from '../report.ts';

/** Among elements of about the same size, such as the photos of a gallery, the first to paint is the LCP element. */
const SIMILAR_SIZE_RATIO = 0.9;

export function checkLcpElements(name: ViewName, view: TimedView | undefined): string[] {
  const [a, b] = [view?.typical.a.lcpElement, view?.typical.b.lcpElement];
  if (!a || !b || a.selector === b.selector) return [];
  if (Math.min(a.size, b.size) >= SIMILAR_SIZE_RATIO * Math.max(a.size, b.size)) return [];
  return [
    `In the ${name} view, LCP is that of different elements: "${a.selector}" in variant a, and "${b.selector}" in b. Judge by Speed Index and the filmstrips.`,
  ];
}
