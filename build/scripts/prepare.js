// Installs when needed, and builds when stale. The other scripts import this first, and npm runs
// it before it packs the project or installs it from git.
import { ensureBuilt } from './freshness.js';
import { ensureInstalled } from './install.js';

ensureInstalled();
ensureBuilt();
