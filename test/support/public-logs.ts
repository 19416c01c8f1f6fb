import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** Excerpts of other people's reports. They are not ours to ship, so they lie beside the project. */
export const PUBLIC_LOGS = join(import.meta.dirname, '../../../shared/logs');

/** Skips the test, and says so where the default reporter would only count it. */
export function skipWithoutPublicLogs({ skip, task }) {
  if (existsSync(PUBLIC_LOGS)) return;
  const reason = `${PUBLIC_LOGS} is absent. Excerpts of our own in the same forms were tested.`;
  process.stderr.write(`Skipped "${task.name}": ${reason}\n`);
  skip(reason);
}
