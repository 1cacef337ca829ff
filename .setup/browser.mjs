// Ensures that the tests have a browser: uses an installed one, else installs Debian's package, else exits with a
// message.
import { findChrome } from '../dist/proxy/chrome/find.js';
import { findProgram } from '../test/support/programs.mjs';
import { installDebianPackages } from './debian.mjs';

if (!findChrome(process.env) && process.platform === 'linux') {
  console.log("No Chrome found. Trying Debian's chromium package…");
  installDebianPackages('chromium', 'fonts-liberation');
}
if (!findChrome(process.env)) {
  console.error('The tests need Chrome or Chromium. Install one, or set CHROME_PATH to its executable.');
  process.exit(1);
}
// Tests that need no extension prefer the headless shell, where a new profile is much cheaper. It is optional.
if (!process.env.CHROME_PATH && !findProgram('chromium-headless-shell'))
  installDebianPackages('chromium-headless-shell');
