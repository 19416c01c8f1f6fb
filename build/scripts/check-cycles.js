// Part of `npm run lint`: fails if source files, or folders, import each other in a circle.
// It checks this project, or the one in the folder that is named.
import { findCycles, readImports } from './import-graph.js';
import { fail, ROOT } from './project.js';

const root = process.argv[2] ?? ROOT;
const cycles = findCycles(readImports(root, ['core', 'simulator', 'electron', 'renderer']));
const describe = (cycle) => cycle.map(({ from, to }) => `  ${from} imports ${to}`).join('\n');

if (cycles.length) fail(cycles.map((cycle) => `Import cycle:\n${describe(cycle)}`).join('\n\n'));
