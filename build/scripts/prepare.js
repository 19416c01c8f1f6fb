// Installs when needed, and builds when stale. The other scripts import this first, and npm runs
// it before it packs the project or installs it from git.
import { adviceOnNode } from './check-node.js';
import { ensureBuilt } from './freshness.js';
import { ensureInstalled } from './install.js';
import { fail } from './project.js';

// Vite and Electron's installer need require() of ES modules, which Node 21 to 22.11 lack.
if (!process.features.require_module) {
  const needed = 'Node 20.19, or Node 22.12 or later';
  fail(`Building needs ${needed}, and this is Node ${process.versions.node}.\n${adviceOnNode()}`);
}

ensureInstalled();
ensureBuilt();
