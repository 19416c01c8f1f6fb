import { once } from 'node:events';
import { startServer } from '../server/server';
import { readCaptureHeader } from '../workbench/storage/read-events';
import { Workbench } from '../workbench/workbench';
import { interruptSignal } from './interrupt';

/** Makes a wrong file name an error in the shell, rather than a notice in the window. */
export async function checkReadable(files: string[]): Promise<void> {
  for (const file of files) await readCaptureHeader(file);
}

/** Serves the workbench to a browser until Ctrl-C. */
export async function serveWorkbench(
  files: string[],
  port: number,
  onReady: (url: string) => void,
  interrupt = interruptSignal(),
): Promise<void> {
  const workbench = new Workbench();
  const server = await startServer(workbench, port);
  await workbench.start(files);
  onReady(server.url);
  if (!interrupt.aborted) await once(interrupt, 'abort');
  await server.close();
  await workbench.close();
}
