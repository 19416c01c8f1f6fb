import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { writeWholeFile } from '../files/write-whole-file';

const VERSION = 1;
const MOST_RECENT_FILES = 10;

const stateSchema = z.object({
  version: z.literal(VERSION),
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int() }).optional(),
  isMaximized: z.boolean().default(false),
  recentFiles: z.array(z.string()).default([]),
});
type State = z.infer<typeof stateSchema>;

function readState(path: string): State {
  try {
    return stateSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    // Absent, damaged or of another version: nothing in it is worth troubling the user about.
    return stateSchema.parse({ version: VERSION });
  }
}

/** What the desktop remembers between starts: the window's place, and the recent files. */
export class DesktopState {
  current: State;
  private lastWrite = Promise.resolve();

  constructor(
    private readonly path: string,
    private readonly onProblem: (error: unknown) => void,
  ) {
    this.current = readState(path);
  }

  update(change: Partial<State>): void {
    this.current = { ...this.current, ...change };
    this.lastWrite = this.lastWrite
      .then(() => writeWholeFile(this.path, `${JSON.stringify(this.current, null, 2)}\n`))
      .catch(this.onProblem);
  }

  addRecentFiles(paths: string[]): void {
    const newestFirst = new Set([...paths, ...this.current.recentFiles]);
    this.update({ recentFiles: [...newestFirst].slice(0, MOST_RECENT_FILES) });
  }

  settled(): Promise<void> {
    return this.lastWrite;
  }
}
