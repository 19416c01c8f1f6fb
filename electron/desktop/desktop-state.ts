import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { SharedFile, type Change } from '../files/shared-file';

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
  private readonly file: SharedFile<State>;

  constructor(
    path: string,
    private readonly onProblem: (error: unknown) => void,
  ) {
    this.file = new SharedFile(path, readState(path), () => readState(path));
  }

  get current(): State {
    return this.file.current;
  }

  update(change: Change<State>): void {
    this.file.update(change).catch(this.onProblem);
  }

  addRecentFiles(paths: string[]): void {
    this.update(({ recentFiles }) => {
      const newestFirst = new Set([...paths, ...recentFiles]);
      return { recentFiles: [...newestFirst].slice(0, MOST_RECENT_FILES) };
    });
  }

  settled(): Promise<void> {
    return this.file.settled();
  }
}
