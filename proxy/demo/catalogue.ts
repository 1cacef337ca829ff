// The products of the demo shop, which sells pottery.

export const categories = ['Drinking', 'Table', 'Vases'] as const;

export const glazeNames = {
  oat: 'Oatmeal',
  tide: 'Tide blue',
  moss: 'Moss green',
  ember: 'Ember red',
  honey: 'Honey',
  slate: 'Slate',
} as const;

export type GlazeId = keyof typeof glazeNames;

export const products = [
  {
    id: 'morning-mug',
    name: 'Morning mug',
    category: 'Drinking',
    glaze: 'tide',
    dollars: 34,
    size: '10 cm tall, 380 ml',
    description:
      'A generous mug with room for three fingers in the handle. The blue runs in the kiln, so no two match.',
  },
  {
    id: 'moon-jar',
    name: 'Moon jar',
    category: 'Vases',
    glaze: 'oat',
    dollars: 128,
    size: '21 cm tall, 21 cm wide',
    description: 'Thrown as two bowls and joined at the waist. It holds an armful of branches, or stands well empty.',
  },
  {
    id: 'noodle-bowl',
    name: 'Noodle bowl',
    category: 'Table',
    glaze: 'moss',
    dollars: 42,
    size: '18 cm wide, 900 ml',
    description: 'Deep enough for broth, with a raised foot that stays cool in the hand. It stacks four high.',
  },
  {
    id: 'stem-bottle',
    name: 'Stem bottle',
    category: 'Vases',
    glaze: 'ember',
    dollars: 68,
    size: '24 cm tall',
    description: 'A narrow neck that keeps a single stem upright, in an iron glaze that darkens towards the lip.',
  },
  {
    id: 'round-teapot',
    name: 'Round teapot',
    category: 'Drinking',
    glaze: 'slate',
    dollars: 115,
    size: '14 cm tall, 1 litre',
    description: 'Four cups, a strainer cut into the wall and a spout that does not drip. Satin to the touch.',
  },
  {
    id: 'table-jug',
    name: 'Table jug',
    category: 'Table',
    glaze: 'honey',
    dollars: 76,
    size: '19 cm tall, 1.2 litres',
    description: 'For water at dinner and tulips the rest of the week. The thick wall keeps a drink cold for hours.',
  },
  {
    id: 'tea-cups',
    name: 'Tea cups, a pair',
    category: 'Drinking',
    glaze: 'oat',
    dollars: 44,
    size: '8 cm tall, 200 ml each',
    description: 'Two cups without handles, left bare at the foot so that you can feel the clay as you drink.',
  },
  {
    id: 'shoulder-vase',
    name: 'Shoulder vase',
    category: 'Vases',
    glaze: 'tide',
    dollars: 96,
    size: '26 cm tall',
    description: 'Our tallest piece. Its high shoulder gathers a loose bunch, and its weight keeps it steady.',
  },
] as const satisfies readonly {
  id: string;
  name: string;
  category: (typeof categories)[number];
  glaze: GlazeId;
  dollars: number;
  size: string;
  description: string;
}[];

export type ShopProduct = (typeof products)[number];

export function findProduct(id: string | null | undefined): ShopProduct | undefined {
  return products.find((product) => product.id === id);
}
