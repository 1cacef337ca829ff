// Selectors that test an attribute which filters change, as `img[src$=".svg"]` does. Both styles and scripts use them.
import type { CodeFinding, Exposure } from '../exposures.ts';
import { type AttributeTest, COMPUTED, type Compound, RESOURCE_TAGS } from '../selector.ts';
import type { ParsedSelector } from './parse-selectors.ts';

/** What changes an attribute's value or takes it away. */
const CHANGED_BY: Readonly<Record<string, readonly Exposure[]>> = {
  src: ['imageUrl', 'scriptUrl', 'scriptElement'],
  href: ['styleUrl', 'styleElement'],
  poster: ['imageUrl'],
  srcset: ['imageUrl', 'imageAttribute'],
  style: ['styleAttribute'],
  media: ['styleElement'],
  loading: ['imageAttribute'],
};
/** Filters add these to images, so a test for one also concerns the images that do not match yet. */
const ADDED_TO_IMAGES = ['srcset', 'sizes', 'loading', 'fetchpriority'];

function findingsFor(test: AttributeTest, compound: Compound): CodeFinding[] {
  const { name, value } = test;
  const reason = `has a selector that tests the ${name} attribute`;
  const untested = { ...compound, attributes: compound.attributes?.filter((other) => other !== test) };
  const mayBeImage = (compound.tag ?? 'img') === 'img';
  if (mayBeImage && ADDED_TO_IMAGES.includes(name)) {
    return [{ exposures: ['imageAttribute', ...(CHANGED_BY[name] ?? [])], reason, selector: untested }];
  }
  // Placeholders are often styled this way, and an inlined image would start to match.
  if (name === 'src' && mayBeImage && value?.startsWith('data:')) {
    return [{ exposures: ['imageUrl'], reason, selector: { ...untested, tag: 'img' } }];
  }
  // Without a tag or a known value, it is a search for hyperlinks or media.
  if (!compound.tag && (value ?? COMPUTED) === COMPUTED && name !== 'style') return [];
  if (compound.tag && name !== 'style' && !RESOURCE_TAGS.includes(compound.tag)) return [];
  const exposures = Object.hasOwn(CHANGED_BY, name) ? CHANGED_BY[name] : undefined;
  // An image keeps its `src` attribute, whatever the value becomes.
  const changes = value === undefined ? exposures?.filter((exposure) => exposure.endsWith('Element')) : exposures;
  return changes?.length ? [{ exposures: changes, reason, selector: compound }] : [];
}

export function findAttributeTests({ compounds }: ParsedSelector): CodeFinding[] {
  return compounds.flatMap((compound) => (compound.attributes ?? []).flatMap((test) => findingsFor(test, compound)));
}
