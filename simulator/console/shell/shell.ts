import { joinLines, type FileTree } from '../files/file-tree';
import type { RunningKernel } from '../kernel/running-kernel';
import { LineEditor } from '../line-editor';
import { Interrupted, type Program } from '../tty';
import { readOptions, withFile, type Command, type Commands } from './command';
import { parseCommandLine, ShellError, type ShellPipeline, type Word } from './syntax';

const STATUS = { failed: 1, misused: 2, notFound: 127, interrupted: 130 };
const USAGE_WIDTH = 33;

type Ending = 'exit' | 'reboot';

/** One login's shell. */
export class Shell {
  private readonly commands: Map<string, Command>;
  private status = 0;
  private ending: Ending | null = null;

  constructor(
    private readonly kernel: RunningKernel,
    private readonly files: FileTree,
    commands: Commands,
  ) {
    const ender = (ending: Ending, summary: string): Command => ({
      usage: ending,
      summary,
      run: () => void (this.ending = ending),
    });
    const all: Commands = {
      ...commands,
      exit: ender('exit', 'log out'),
      reboot: ender('reboot', 'restart the board'),
      help: { usage: 'help', summary: 'list the commands', run: ({ print }) => print(this.help()) },
    };
    this.commands = new Map(Object.entries(all).sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  *run(): Program<Ending> {
    const { kernel } = this;
    const editor = new LineEditor(kernel.tty, kernel, {
      interruptEcho: '^C',
      endOfInput: 'exit',
      complete: (text) => this.complete(text),
    });
    while (!this.ending)
      yield* this.runLine(yield* editor.read(kernel.profile.console.shellPrompt));
    return this.ending;
  }

  private *runLine(line: string): Program {
    const { tty } = this.kernel;
    try {
      for (const pipeline of parseCommandLine(line)) {
        const skippedAfter = this.status === 0 ? '||' : '&&';
        if (pipeline.after !== skippedAfter && !this.ending) yield* this.runPipeline(pipeline);
      }
    } catch (error) {
      if (!(error instanceof ShellError || error instanceof Interrupted)) throw error;
      tty.print(error instanceof Interrupted ? '^C\n' : `sh: ${error.message}\n`);
      this.status = error instanceof Interrupted ? STATUS.interrupted : STATUS.misused;
    }
  }

  private *runPipeline({ stages, output }: ShellPipeline): Program {
    let piped = '';
    for (const stage of stages) {
      const isOnScreen = stage === stages.at(-1) && !output;
      const words = stage.flatMap((word) => this.expand(word));
      // A login tells a shell from U-Boot by eval. Here its words are not expanded a second time.
      if (words[0] === 'eval' && words.length > 1) words.shift();
      piped = yield* this.runCommand(words, piped, isOnScreen);
    }
    if (!output) return yield* this.show(piped);
    const [path = ''] = this.expand(output);
    withFile({ complain: this.complainer('sh') }, path, () => this.files.write(path, piped));
  }

  /** Returns its output, but for what a command that takes time has already put on the screen. */
  private *runCommand([name = '', ...words]: string[], input: string, isOnScreen: boolean) {
    const { kernel, files } = this;
    const command = this.commands.get(name);
    const complain = this.complainer(name);
    let printed = '';
    let isLive = false;
    const print = (text: string) => (isLive ? kernel.tty.print(text) : void (printed += text));
    this.status = 0;
    if (!command) {
      kernel.tty.print(`sh: ${name}: not found\n`);
      this.status = STATUS.notFound;
      return '';
    }
    try {
      const call = { kernel, files, input, print, complain, ...readOptions(command, words) };
      const result = command.run(call);
      isLive = isOnScreen;
      const status = typeof result === 'object' ? yield* result : result;
      if (status) this.status = status;
    } catch (error) {
      if (!(error instanceof ShellError)) throw error;
      complain(error.message);
    }
    return printed;
  }

  private complainer(name: string) {
    return (text: string) => {
      this.kernel.tty.print(`${name}: ${text}\n`);
      this.status = STATUS.failed;
    };
  }

  /** A line at a time, so that Ctrl-C can cut a long text short. */
  private *show(text: string): Program {
    const { kernel } = this;
    const { tty } = kernel;
    for (const line of text.match(/[^\n]*\n|[^\n]+/g) ?? []) {
      yield* kernel.waitFor(() => tty.isInterrupted, tty.drainedUs);
      tty.throwIfInterrupted();
      tty.print(line);
    }
  }

  private expand(word: Word): string[] {
    const text = word.expand((name) => (name === '?' ? String(this.status) : undefined));
    return word.hasWildcards ? this.files.glob(text) : [text];
  }

  /** Completes to the longest prefix that all matching commands or paths share. */
  private complete(text: string): string {
    const { files } = this;
    const word = text.slice(text.search(/[^\s;|&>]*$/));
    const isCommand = /(?:^|[;|&])\s*[^\s>]*$/.test(text);
    const folder = word.slice(0, word.lastIndexOf('/') + 1);
    const candidates = isCommand
      ? [...this.commands.keys()].map((name) => `${name} `)
      : files
          .list(folder)
          .map((name) => folder + name + (files.isFolder(folder + name) ? '/' : ' '));
    const matches = candidates.filter((candidate) => candidate.startsWith(word));
    let common = matches[0] ?? word;
    while (!matches.every((match) => match.startsWith(common))) common = common.slice(0, -1);
    return common.slice(word.length);
  }

  private help(): string {
    const commands = [...this.commands.values()];
    return joinLines(commands.map(({ usage, summary }) => usage.padEnd(USAGE_WIDTH) + summary));
  }
}
