// The demo shop's icons.

function icon(path: string, colour: string): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="48" height="48" viewBox="0 0 24 24">
    <path d="${path}" fill="none" stroke="${colour}" stroke-width="1.5" stroke-linecap="round" stroke-linejoin="round"/>
  </svg>`;
}

const ink = '#2b2622';
const ember = '#9a4727';

/** SVG sources, by the name of the PNG file that is rendered from each. */
export const icons = new Map([
  ['icon-mark.png', icon('M8.5 3h7M10 3v3c-7 3-6 11-1.5 15h7C20 17 21 9 14 6V3M5.5 13h13', ember)],
  ['icon-bag.png', icon('M5 8h14l1 13H4zM9 11V6a3 3 0 0 1 6 0v5', ink)],
  ['icon-flame.png', icon('M12 2c1 5 7 7 7 13a7 7 0 0 1-14 0c0-2 1-4 2.5-5.5L10 12c2-3 1-7 2-10z', ember)],
  ['icon-drop.png', icon('M12 2c3 5 7 8 7 13a7 7 0 0 1-14 0c0-5 4-8 7-13zM8.5 15a3.5 3.5 0 0 0 3 3.5', ember)],
  ['icon-parcel.png', icon('M3 7l9-4.5L21 7v10l-9 4.5L3 17zM3 7l9 4.5L21 7M12 11.5v10', ember)],
]);
