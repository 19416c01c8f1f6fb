import type { Command } from 'commander';
import { jsonOption, wholeNumber } from '../options';
import { print, printJson, printNote } from '../output';
import { checkReadable, serveWorkbench } from '../serve-workbench';

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('serve the workbench to a browser on this machine')
    .argument('[files...]', 'up to two captures, logs or traces to open')
    .option('--port <port>', 'a fixed port, for an ssh tunnel', wholeNumber)
    .addOption(jsonOption())
    .action(async (files: string[], options: { port?: number; json?: boolean }) => {
      await checkReadable(files);
      await serveWorkbench(files, options.port ?? 0, (url) => {
        printNote('Open this address in a browser, and keep it to yourself. Press Ctrl-C to stop.');
        if (options.json) printJson({ url });
        else print(url);
      });
    });
}
