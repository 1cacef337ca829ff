import type { Element, Filter, Reference } from '../../api/index.ts';
import { applied, ResourceUnavailableError, skipped } from '../../api/index.ts';

function isMissing({ failure }: Reference): boolean {
  return failure instanceof ResourceUnavailableError && (failure.status === 404 || failure.status === 410);
}

function whyNeeded(element: Element): string | undefined {
  if (element.attributeNames.some((name) => name === 'id' || /^(?:on|data-)/.test(name))) {
    return 'it is missing, but a script may be waiting for its element';
  }
  const hasOthers = element.place.parent?.name === 'picture' || !element.references.every(isMissing);
  return hasOthers ? 'it is missing, but its element has other sources' : undefined;
}

export const stripMissingResources: Filter = {
  name: 'strip_missing_resources',
  summary: 'Removes the stylesheet links, scripts and images for which the origin answers 404 or 410.',
  risk: "A missing image's space and its alternative text go with it. A file that appears later is left out for five minutes.",
  levels: [],
  exposes: ['styleElement', 'styleUrl', 'scriptElement', 'scriptUrl', 'imageUrl'],
  loads: ['style', 'script', 'image'],
  example: { before: '<script src="gone.js"></script><p>Hello', after: '<p>Hello' },

  afterLoad(flushWindow) {
    for (const element of flushWindow.elements('link', 'script', 'img')) {
      const missing = element.references.filter(isMissing);
      if (missing.length === 0) continue;
      const obstacle = whyNeeded(element);
      if (!obstacle) element.replaceWith('');
      const outcome = obstacle ? skipped(obstacle) : applied('removed, because the origin does not have it');
      for (const { notes } of missing) if (outcome) notes.push({ filter: this.name, ...outcome });
    }
    return undefined;
  },
};
