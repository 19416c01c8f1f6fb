import { homedir } from 'node:os';

/** For a path that no shell has seen: one typed into the window, or read from a file. */
export function expandHome(path: string): string {
  return path.replace(/^~(?=$|[/\\])/, homedir);
}
