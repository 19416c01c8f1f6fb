import { US_PER_SECOND } from '#core/base/units';
import { KernelError } from '../../engine/kernel-error';
import { joinLines } from '../files/file-tree';
import { KERNEL_BUILD } from '../kernel/boot-lines';
import { misuse, withFile, type Invocation, type Command, type Commands } from './command';

const sleep: Command = {
  usage: 'sleep SECONDS',
  summary: 'wait',
  *run({ kernel, operands: [seconds] }) {
    const { tty } = kernel;
    if (!(Number(seconds) >= 0)) throw misuse(sleep);
    yield* kernel.waitFor(() => tty.isInterrupted, tty.nowUs + Number(seconds) * US_PER_SECOND);
    tty.throwIfInterrupted();
  },
};

export const systemCommands: Commands = {
  cd: {
    usage: 'cd [FOLDER]',
    summary: 'change the working folder',
    run(call) {
      const [path = '/'] = call.operands;
      withFile(call, path, () => call.files.changeFolder(path));
    },
  },
  dmesg: {
    usage: 'dmesg [-c]',
    summary: "print the kernel's messages; -c then clears them",
    options: 'c',
    run({ kernel: { printk }, options, print }) {
      print(joinLines(printk.lines));
      if (options.has('c')) printk.clear();
    },
  },
  ls: {
    usage: 'ls [-R] [PATH...]',
    summary: 'list files; "ls -R /" shows all that this kernel has',
    options: 'R1al',
    run(call) {
      const paths = call.operands.length > 0 ? call.operands : ['.'];
      const hasHeadings = paths.length > 1 || call.options.has('R');
      for (const path of paths) withFile(call, path, () => list(call, path, hasHeadings));
    },
  },
  pwd: {
    usage: 'pwd',
    summary: 'print the working folder',
    run: ({ files, print }) => print(`${files.workingFolder}\n`),
  },
  sleep,
  uname: {
    usage: 'uname [-asnrvm]',
    summary: "print the kernel's name and version",
    options: 'asnrvm',
    run({ kernel: { profile }, options, print }) {
      const { id, kernel } = profile;
      const fields = { s: 'Linux', n: id, r: kernel.version, v: KERNEL_BUILD, m: 'armv7l' };
      const wanted = Object.entries(fields).filter(([key]) => options.has('a') || options.has(key));
      print(`${wanted.map(([, value]) => value).join(' ') || fields.s}\n`);
    },
  },
};

function list(call: Invocation, path: string, hasHeadings: boolean): void {
  const { files, print, options } = call;
  if (!files.exists(path)) throw new KernelError('ENOENT');
  if (!files.isFolder(path)) return print(`${path}\n`);
  const names = files.list(path);
  print(joinLines(hasHeadings ? [`${path}:`, ...names, ''] : names));
  if (!options.has('R')) return;
  for (const name of names) {
    const child = `${path.replace(/\/$/, '')}/${name}`;
    if (files.isFolder(child)) list(call, child, hasHeadings);
  }
}
