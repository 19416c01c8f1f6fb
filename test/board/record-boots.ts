// Records the boots named, or all of them, as test/fixtures/boots/NAME.log. The boards must be built.
// Usage: node --import ./build/scripts/register-typescript.js test/board/record-boots.ts [NAME...]
import { writeFileSync } from 'node:fs';
import { HEALTHY_BOOTS, PLANTED_BOOTS, recordingPath } from '#test/support/planted-boots';
import { consoleOfBoot } from './support/console-of-boot';

const boots = { ...HEALTHY_BOOTS, ...PLANTED_BOOTS };
const named = process.argv.slice(2);
for (const name of named.length ? named : Object.keys(boots)) {
  try {
    writeFileSync(recordingPath(name), await consoleOfBoot(boots[name]));
    console.log(`Recorded ${name}`);
  } catch (error) {
    console.error(`${name}: ${error.message}`);
    process.exitCode = 1;
  }
}
