export const load = () => ({ products: [1, 2, 3, 4].map((n) => ({ id: n, name: `Mug ${n}`, image: `/img/p${n}.jpg` })) });
