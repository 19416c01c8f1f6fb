// Runs one benchmark, and sends its figures to run.ts.
import { pathToFileURL } from 'node:url';

const path = process.argv[2];
const { default: benchmark } = await import(pathToFileURL(path).href);
process.send(await benchmark(), () => process.exit());
