// Ensures that the tests have Redis and nginx: uses installed ones, else installs Debian's packages, else exits with a
// message.
import { findProgram } from '../test/support/programs.mjs';
import { installDebianPackages } from './debian.mjs';

const missing = () => ['redis-server', 'nginx'].filter((name) => !findProgram(name));

if (missing().length > 0 && process.platform === 'linux') {
  console.log(`No ${missing().join(' and no ')} found. Trying Debian's packages…`);
  installDebianPackages('--no-install-recommends', ...missing());
}
if (missing().length > 0) {
  console.error(`The tests start ${missing().join(' and ')}. Install that, or add its folder to PATH.`);
  process.exit(1);
}
