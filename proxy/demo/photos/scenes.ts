// The scene of each photo in the demo shop: its pots, camera and room.
import { type GlazeId, products, type ShopProduct } from '../catalogue.ts';
import { type Glaze, glazes } from './glaze.ts';
import { type PotShape, potHeightOf, potShapes } from './pot-shapes.ts';

export interface Pot {
  form: PotShape;
  glaze: Glaze;
  /** Centimetres to the right of the scene's centre, and towards the camera. */
  x: number;
  z: number;
}

export interface PhotoScene {
  width: number;
  height: number;
  /** The pixel column and row of the scene's centre on the table. */
  centre: number;
  baseline: number;
  /** Pixels per centimetre. */
  zoom: number;
  /** How far the camera looks down, in radians. */
  tilt: number;
  pots: Pot[];
  /** Without a room, the background is transparent. */
  room?: { wall: string; table: string; horizon: number };
}

const walls: Record<GlazeId, string> = {
  oat: '#a3a797',
  tide: '#d9cbb9',
  moss: '#d8d0c0',
  ember: '#d8c0aa',
  honey: '#b4bcbb',
  slate: '#cfbda6',
};
const table = '#e6ddcf';

function pot(id: ShopProduct['id'], glaze: GlazeId, x = 0, z = 0): Pot {
  return { form: potShapes[id], glaze: glazes[glaze], x, z };
}

function portrait({ id, glaze }: ShopProduct): PhotoScene {
  const pots = id === 'tea-cups' ? [pot(id, glaze, 4.3, -3), pot(id, glaze, -4, 2)] : [pot(id, glaze)];
  const extents = pots.flatMap(({ form, x }) => {
    const outline = [...form.wall, ...(form.tubes ?? []).flatMap((tube) => tube.path)];
    return [...outline.map(([out]) => x + out), ...form.wall.map(([out]) => x - out)];
  });
  const left = Math.min(...extents);
  const right = Math.max(...extents);
  const zoom = Math.min(900 / potHeightOf(potShapes[id]), 790 / (right - left), 54);
  const centre = 550 - ((left + right) / 2) * zoom;
  const room = { wall: walls[glaze], table, horizon: 860 };
  return { width: 1100, height: 1375, centre, baseline: 1100, zoom, tilt: 0.27, pots, room };
}

function closeUp(product: ShopProduct): PhotoScene {
  const scene = portrait(product);
  const zoom = scene.zoom * 1.5;
  const baseline = 470 + potHeightOf(potShapes[product.id]) * zoom * 0.88;
  const room = { wall: table, table: walls[product.glaze], horizon: -100 };
  return { ...scene, centre: 520, baseline, zoom, tilt: 0.52, room };
}

const hero: PhotoScene = {
  width: 2400,
  height: 1100,
  centre: 1690,
  baseline: 880,
  zoom: 23,
  tilt: 0.24,
  pots: [
    pot('moon-jar', 'oat', -8, -6),
    pot('shoulder-vase', 'tide', 10.5, -9),
    pot('stem-bottle', 'ember', 20, 3),
    pot('noodle-bowl', 'moss', 3, 13),
    pot('morning-mug', 'honey', -18.5, 12),
  ],
  room: { wall: '#dccdb9', table: '#ebe3d6', horizon: 730 },
};

const studio: PhotoScene = {
  width: 1600,
  height: 1100,
  centre: 780,
  baseline: 850,
  zoom: 29,
  tilt: 0.28,
  pots: [pot('table-jug', 'oat', -14, -5), pot('round-teapot', 'moss', 10, -3), pot('tea-cups', 'ember', -3, 11)],
  room: { wall: '#b9a48e', table, horizon: 690 },
};

const cutOut: PhotoScene = {
  width: 900,
  height: 680,
  centre: 440,
  baseline: 560,
  zoom: 21,
  tilt: 0.24,
  pots: [pot('stem-bottle', 'moss', -11, -3), pot('table-jug', 'tide', 6, -2), pot('tea-cups', 'oat', -3, 9)],
};

/** The scenes by file name, with those of the home page first. */
export const photoScenes = new Map<string, PhotoScene>([
  ['hero.jpg', hero],
  ...products.map((product) => [`${product.id}.jpg`, portrait(product)] as const),
  ['glazes.png', cutOut],
  ['studio.jpg', studio],
  ...products.map((product) => [`${product.id}-close.jpg`, closeUp(product)] as const),
]);
