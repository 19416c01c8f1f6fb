import type { Command } from 'commander';
import { print } from '../output';
import { checkReadable, serveWorkbench } from '../serve-workbench';

export function addOpenCommand(program: Command): void {
  program
    .command('open')
    .description('open the window')
    .argument('[files...]', 'up to two captures, logs or traces')
    .action(async (files: string[]) => {
      await checkReadable(files);
      await serveWorkbench(files, 0, print);
    });
}
