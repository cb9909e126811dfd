// npm runs this after an install in a clone, and before it packs one, as it does for a git URL.
//
// For `npm install --global GIT-URL`, npm means to install our dependencies in a temporary clone,
// but does that globally too (github.com/npm/cli/issues/3692). So the build has to fetch its own
// tools, and the package's folder becomes a link to a clone that is about to be deleted. This puts
// a folder back. Nothing else has been unpacked there yet, since npm first unpacks a package that
// has `bundleDependencies`, which is why package.json names one.
//
// That field also makes a global install by npm 10 fetch every system's binaries, so `npm pack`
// leaves it out of the tarball. Publishing the folder would still list it, hence prepublishOnly.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import './build.js';
import { MANIFEST, ROOT } from './root.js';

const isTemporaryClone = basename(ROOT).startsWith('git-clone');
// This runs twice: within the stray install, which still needs its link, and then after it.
const isStrayInstall = process.env._PACOTE_NO_PREPARE_ !== undefined;

if (isTemporaryClone && !isStrayInstall) {
  const place = join(execSync('npm root --global', { encoding: 'utf8' }).trim(), MANIFEST.name);
  if (existsSync(place) && realpathSync(place) === realpathSync(ROOT)) {
    unlinkSync(place);
    mkdirSync(place);
  }
}
