import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { UserError } from '#core/base/errors';
import { packagePath } from '#electron/package-paths';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

export interface WindowFile {
  contentType: string;
  content: Buffer;
}

/** Read once, by route. No request ever names a path on disk, so none can escape the folder. */
export function loadWindowFiles(): Map<string, WindowFile> {
  const root = packagePath('dist', 'renderer');
  if (!existsSync(root)) throw new UserError('The window is not built. Run "npm run build".');
  const files = new Map<string, WindowFile>();

  function addFolder(prefix: string): void {
    for (const entry of readdirSync(join(root, prefix), { withFileTypes: true })) {
      const route = prefix + entry.name;
      const contentType = CONTENT_TYPES[extname(route)];
      if (entry.isDirectory()) addFolder(`${route}/`);
      else if (contentType)
        files.set(route, { contentType, content: readFileSync(join(root, route)) });
    }
  }

  addFolder('');
  return files;
}
