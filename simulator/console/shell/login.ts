import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { cmaFiles } from '../files/cma-files';
import { dmaBufFiles } from '../files/dma-buf-files';
import { FileTree } from '../files/file-tree';
import { maliFiles } from '../files/mali-files';
import { procFiles } from '../files/proc-files';
import type { RunningKernel } from '../kernel/running-kernel';
import { LineEditor } from '../line-editor';
import type { Program } from '../tty';
import { Shell } from './shell';
import { systemCommands } from './system-commands';
import { textCommands } from './text-commands';
import { workloadCommands, type WorkloadSource } from './workload-commands';

const WELCOME = 'This board is simulated. "help" lists its commands.\n';

/** Takes any name, with no password. Returns when the board is told to reboot. */
export function* serveLogins(kernel: RunningKernel, workloads: WorkloadSource): Program {
  const { tty, printk, profile } = kernel;
  const { loginPrompt } = profile.console;
  const prompt = loginPrompt === 'login: ' ? `${profile.id} ${loginPrompt}` : loginPrompt;
  const commands = { ...systemCommands, ...textCommands, ...workloadCommands(kernel, workloads) };
  const files = {
    ...procFiles(kernel),
    ...cmaFiles(kernel),
    ...dmaBufFiles(kernel),
    ...maliFiles(kernel),
    '/dev/null': { read: () => '', write: () => {} },
  };
  for (;;) {
    tty.print('\n');
    const name = yield* new LineEditor(tty, kernel, { interruptEcho: '' }).read(prompt);
    if (!name.trim()) continue;
    tty.print(WELCOME);
    if ((yield* new Shell(kernel, new FileTree(files), commands).run()) === 'reboot') break;
  }
  printk.emergency(
    kernelAtLeast(profile, 3, 11) ? 'reboot: Restarting system' : 'Restarting system.',
  );
  tty.discardKeys();
}
