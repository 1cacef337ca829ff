// Ensures that the tests have Redis and nginx. On Linux it installs Debian's packages, or else exits with a message.
// On other systems it lists the test files that are skipped without them.
import { findMissingServers, findSkippedFiles } from '../test/support/platform.mjs';
import { installDebianPackages } from './debian.mjs';

if (findMissingServers().length > 0 && process.platform === 'linux') {
  console.log(`No ${findMissingServers().join(' and no ')} found. Trying Debian's packages…`);
  installDebianPackages('--no-install-recommends', ...findMissingServers());
}
const missing = findMissingServers();
if (missing.length > 0 && process.platform === 'linux') {
  console.error(`The tests start ${missing.join(' and ')}. Install that, or add its folder to PATH.`);
  process.exit(1);
}
if (missing.length > 0)
  console.log([`No ${missing.join(' and no ')} found. These tests are skipped:`, ...findSkippedFiles()].join('\n  '));
