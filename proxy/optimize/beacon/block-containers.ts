import type { Element } from '../html/element.ts';

/** Inside these elements the parser does not move a link or a script, so one can be inserted there to pause parsing. */
const BLOCK_CONTAINERS = ['body', 'div', 'main', 'section', 'article', 'header', 'footer', 'aside', 'nav', 'form'];

export function isInBlockContainer({ name, place }: Element): boolean {
  return place.section === 'body' && name !== 'body' && BLOCK_CONTAINERS.includes(place.parent?.name ?? 'body');
}
