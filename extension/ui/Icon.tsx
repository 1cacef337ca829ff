// The extension's inline SVG icons and its logo.
import logo from './logo.svg';

const PATHS = {
  bin: 'M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.6 9h6.8l.6-9',
  check: 'M3 8.5l3.2 3.2L13 4.5',
  chevron: 'M6 3.5L10.5 8 6 12.5',
  gauge: 'M3 12.5a6.2 6.2 0 1110 0M8 9l2.8-3',
  link: 'M6.8 9.2a3 3 0 004.2 0l2.2-2.2a3 3 0 00-4.2-4.2l-.8.8M9.2 6.8a3 3 0 00-4.2 0L2.8 9a3 3 0 004.2 4.2l.8-.8',
  list: 'M2.5 4h11M2.5 8h7M2.5 12h9',
  settings: 'M2 4.5h6m4 0h2M2 11.5h2m4 0h6M10 2.5a2 2 0 100 4 2 2 0 000-4M6 9.5a2 2 0 100 4 2 2 0 000-4',
  split: 'M3 2.5h10A1.5 1.5 0 0114.5 4v8a1.5 1.5 0 01-1.5 1.5H3A1.5 1.5 0 011.5 12V4A1.5 1.5 0 013 2.5M8 2.5v11',
};

export function Icon({ name }: { name: keyof typeof PATHS }) {
  return (
    <svg class={`icon ${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Logo({ size }: { size: number }) {
  return <img src={logo} width={size} height={size} alt="" />;
}
