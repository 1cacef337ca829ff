import type { Element } from '../../api/index.ts';

/** An `@scope` rule without a selector applies to the parent of its `<style>` element. */
export const SCOPED_TO_PARENT = /@scope\s*(?:\{|to\b)/i;

export function isStyleBlock(element: Element): boolean {
  return (
    element.name === 'style' && (element.keyword('type') || 'text/css') === 'text/css' && element.text.trim() !== ''
  );
}
