// A collapsible section of the popup.
import type { ComponentChildren } from 'preact';
import { Icon } from '../ui/Icon.tsx';

interface SectionProps {
  readonly title: string;
  /** A summary of the section's current values, visible while it is collapsed. */
  readonly value: string;
  readonly changed?: boolean;
  readonly children: ComponentChildren;
}

export function Section({ title, value, changed, children }: SectionProps) {
  return (
    <details
      class="section"
      name="section"
      onToggle={({ currentTarget }) => currentTarget.open && currentTarget.scrollIntoView({ block: 'nearest' })}
    >
      <summary class="row">
        <h2>{title}</h2>
        <span class={changed ? 'grow clipped value changed' : 'grow clipped value'}>{value}</span>
        <Icon name="chevron" />
      </summary>
      <div class="stack">{children}</div>
    </details>
  );
}
