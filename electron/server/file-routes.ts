import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError } from '../files/file-errors';
import { DATA_SUBFOLDERS, writableSubfolder } from '../workbench/storage/data-folder';
import type { Workbench } from '../workbench/workbench';

export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  query: URLSearchParams;
  workbench: Workbench;
}

export type Route = (exchange: Exchange) => Promise<void> | void;

function plainFileName(name: string): string {
  return (
    name
      .replace(/[^\p{L}\p{N}._-]+/gu, '_')
      .replace(/^\.+/, '')
      .slice(-80) || 'file'
  );
}

export function offerDownload(response: ServerResponse, name: string): void {
  response.setHeader('Content-Type', 'application/octet-stream');
  const encoded = encodeURIComponent(plainFileName(name));
  response.setHeader('Content-Disposition', `attachment; filename*=UTF-8''${encoded}`);
}

/** A page gets a dropped file's content and not its path, so the workbench keeps a copy. */
export const upload: Route = async ({ request, response, query, workbench }) => {
  const imports = writableSubfolder(
    workbench.dataFolder,
    DATA_SUBFOLDERS.imports,
    workbench.notify,
  );
  let folder: string | undefined;
  try {
    folder = await mkdtemp(join(imports, 'file-'));
    const path = join(folder, plainFileName(query.get('name') ?? ''));
    await pipeline(request.iterator({ destroyOnReturn: false }), createWriteStream(path));
    response.end(path);
  } catch (error) {
    if (folder) await rm(folder, { recursive: true, force: true });
    throw fileError('write', imports, error);
  }
};

export const downloadCapture: Route = async ({ response, query, workbench }) => {
  const { path } = workbench.sides.byId(Number(query.get('capture'))).source;
  offerDownload(response, basename(path));
  await pipeline(createReadStream(path), response);
};

/** The manual has no script, so a style sheet gives it the window's theme. */
export const manualTheme: Route = ({ response, workbench }) => {
  const { theme } = workbench.settings.current;
  response.setHeader('Content-Type', 'text/css');
  response.end(theme === 'system' ? '' : `:root { color-scheme: ${theme}; }`);
};
