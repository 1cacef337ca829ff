// `npm run bench` runs every part, `npm run bench -- sites` runs one part, and `speed:page,start` runs some rows of
// one.
// Each part resolves to whether it met its targets.
const PARTS = {
  sites: './transfer.mjs',
  max: './max.mjs',
  compare: './false-positives.mjs',
  cache: './cache.mjs',
  instant: './instant.mjs',
  memory: './memory.mjs',
  node: './node.mjs',
  speed: './speed/index.mjs',
};

const requested = (process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)).map((word) => word.split(':'));
const unknown = requested.map(([name]) => name).find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`No such part: ${unknown}. There are: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

for (const [name, rows] of requested) {
  const { default: run } = await import(PARTS[name]);
  if (!(await run(rows?.split(',')))) process.exitCode = 1;
}
