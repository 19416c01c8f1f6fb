import { KernelError } from '../../engine/kernel-error';
import type { FileTree } from '../files/file-tree';
import type { RunningKernel } from '../kernel/running-kernel';
import type { Program } from '../tty';
import { ShellError } from './syntax';

export interface Invocation {
  kernel: RunningKernel;
  files: FileTree;
  operands: string[];
  /** By letter. One that takes no value has "". */
  options: Map<string, string>;
  /** What the stage before it printed. */
  input: string;
  print: (text: string) => void;
  /** Prints on the console even in a pipeline, and makes the exit status 1. */
  complain: (text: string) => void;
}

export interface Command {
  usage: string;
  summary: string;
  /** As getopt takes them: "vn:". Left out, every word is an operand. */
  options?: string;
  /** Returns its exit status, unless that is 0. */
  run(call: Invocation): number | void | Program<number | void>;
}

export type Commands = Record<string, Command>;

const ERROR_TEXTS: Record<string, string> = {
  EACCES: 'Permission denied',
  EBUSY: 'Device or resource busy',
  EINVAL: 'Invalid argument',
  EISDIR: 'Is a directory',
  ENOENT: 'No such file or directory',
  ENOMEM: 'Cannot allocate memory',
  ENOTDIR: 'Not a directory',
};

/** Complains if the kernel refuses what is done with the file. */
export function withFile(
  call: Pick<Invocation, 'complain'>,
  path: string,
  action: () => void,
): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof KernelError)) throw error;
    call.complain(`${path}: ${ERROR_TEXTS[error.errno] ?? error.errno}`);
  }
}

/** "-5" is short for "-n 5". @throws ShellError */
export function readOptions(
  command: Command,
  words: string[],
): Pick<Invocation, 'operands' | 'options'> {
  const known = command.options;
  const options = new Map<string, string>();
  if (known === undefined) return { operands: words, options };
  const operands: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') return { operands: [...operands, ...rest], options };
    if (!/^-./.test(word)) {
      operands.push(word);
      continue;
    }
    const letters = [...word.slice(1).replace(/^\d/, 'n$&')];
    for (let letter = letters.shift(); letter; letter = letters.shift()) {
      if (letter === ':' || !known.includes(letter)) throw misuse(command);
      const value = known.includes(`${letter}:`) ? letters.splice(0).join('') || rest.shift() : '';
      if (value === undefined) throw misuse(command);
      options.set(letter, value);
    }
  }
  return { operands, options };
}

export function misuse({ usage }: Command): ShellError {
  return new ShellError(`usage: ${usage}`);
}
