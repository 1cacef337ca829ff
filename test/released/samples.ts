// Finds the files that each release has stored.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^\d/.test(name));

export const samplePath = (release, name) => join(import.meta.dirname, release, name);
export const readSample = (release, name) => JSON.parse(readFileSync(samplePath(release, name), 'utf8'));
