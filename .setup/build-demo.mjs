// Renders the demo shop's photos, unless an earlier build did, so that the shop's first page load does not wait for
// them.
import { existsSync } from 'node:fs';
import { PhotoStore } from '../dist/proxy/demo/photos/photo-store.js';

const FOLDER = 'dist/demo-photos';

if (!existsSync(FOLDER)) console.error("Rendering the demo shop's photos…");
await new PhotoStore(FOLDER).renderAll();
