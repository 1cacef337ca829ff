// Draws the background of a product photo as SVG.
import { potHeightOf, smoothPath } from './pot-shapes.ts';
import type { PhotoScene, Pot } from './scenes.ts';

/** The backdrop is out of focus, so it is drawn this many times smaller and then scaled up. */
const reduction = 4;

function drawBlurred(name: string, radius: number, opacity: number, shapes: string): string {
  return `<filter id="${name}" filterUnits="userSpaceOnUse" x="-10%" y="-10%" width="120%" height="120%">
      <feGaussianBlur stdDeviation="${radius}"/>
    </filter>
    <g filter="url(#${name})" opacity="${opacity}">${shapes}</g>`;
}

/**
 * The shadow of the lower `share` of a pot. The higher a slice of the pot's wall is, the further right and back its
 * shadow falls.
 */
function drawShadow(
  { centre, baseline, zoom, tilt }: PhotoScene,
  { form, x, z }: Pot,
  share: number,
  slant: number,
): string {
  const squash = zoom * Math.sin(tilt);
  return smoothPath(form.wall, 3)
    .filter(([, y]) => y <= potHeightOf(form) * share)
    .map(
      ([
        radius,
        y,
      ]) => `<ellipse cx="${centre + (x + y * slant) * zoom}" cy="${baseline + (z - y * slant * 0.4) * squash}"
        rx="${(radius + 0.15) * zoom}" ry="${(radius + 0.4) * squash}" fill="#2b1c10"/>`,
    )
    .join('');
}

function room({ width, height, room }: PhotoScene): string {
  if (!room) return '';
  const panes = [0, 1, 2, 3].map(
    (pane) => `<rect x="${width - height * (0.95 - (pane % 2) * 0.33)}" y="${height * (pane < 2 ? -0.5 : -0.13)}"
      width="${height * 0.29}" height="${height * 0.33}" fill="#fff8ea" transform="skewY(${(22 * height) / width})"/>`,
  );
  return `<linearGradient id="falloff" y2="0.3">
      <stop stop-color="#fffaf0" stop-opacity="0.3"/>
      <stop offset="0.5" stop-color="#a09080" stop-opacity="0.03"/>
      <stop offset="1" stop-color="#2b1c10" stop-opacity="0.2"/>
    </linearGradient>
    <linearGradient id="corner" x2="0" y2="1">
      <stop offset="0.6" stop-color="#2b1c10" stop-opacity="0"/>
      <stop offset="1" stop-color="#2b1c10" stop-opacity="0.13"/>
    </linearGradient>
    <rect width="100%" height="100%" fill="${room.wall}"/>
    ${drawBlurred('window', 18, 0.3, panes.join(''))}
    <rect width="100%" height="${Math.max(0, room.horizon)}" fill="url(#corner)"/>
    ${drawBlurred('table', 4, 1, `<rect x="-10%" y="${room.horizon}" width="120%" height="120%" fill="${room.table}"/>`)}
    <rect width="100%" height="100%" fill="url(#falloff)"/>`;
}

/** The wall, the table and the pots' shadows, as SVG. */
export function drawBackdrop(scene: PhotoScene): Buffer {
  const { width, height, zoom } = scene;
  const shadows = (share: number, slant: number) =>
    scene.pots.map((pot) => drawShadow(scene, pot, share, slant)).join('');
  return Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}"
      width="${Math.round(width / reduction)}" height="${Math.round(height / reduction)}" preserveAspectRatio="none">
    ${room(scene)}
    ${scene.room ? drawBlurred('far', zoom * 0.8, 0.24, shadows(1, 0.85)) : ''}
    ${drawBlurred('near', zoom * 0.45, 0.3, shadows(0.25, 0.6))}
    ${drawBlurred('contact', zoom * 0.13, 0.65, shadows(0.02, 0.3))}
  </svg>`);
}
