// Runs before each test file. Other modules are loaded once for many files, so they cannot register per-file hooks.
import { afterAll } from 'vitest';
import { runFileCleanups } from './cleanup.ts';

afterAll(runFileCleanups);
