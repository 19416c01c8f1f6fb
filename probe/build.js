// Builds the agent, and records which sources it was built from.
// Usage: [CROSS_COMPILE=arm-linux-gnueabihf-] node probe/build.js
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compileProbe } from './compile.js';
import { BINARY, MANIFEST, PROBE_FOLDER, describeBuild } from './manifest.js';

mkdirSync(dirname(join(PROBE_FOLDER, BINARY)), { recursive: true });
compileProbe(BINARY);
writeFileSync(join(PROBE_FOLDER, MANIFEST), `${JSON.stringify(describeBuild(), null, 2)}\n`);
