import { openPty } from '#test/support/pty';

const TICK_MS = 300;

/** A U-Boot on a pseudo-terminal, with the habits that matter: it echoes, and Enter repeats. */
export async function startUboot({ prompt = 'ORIGEN # ' } = {}) {
  const pty = await openPty();
  const commands = [];
  let state = 'off';
  let line = '';

  const print = (text) => pty.write(text.replaceAll('\n', '\r\n'));
  const showPrompt = (before) => {
    state = 'prompt';
    line = '';
    print(`${before}\n${prompt}`);
  };
  const startKernel = () => {
    state = 'kernel';
    print('\n## Booting kernel from Legacy Image at 40007000 ...\n\nStarting kernel ...\n');
  };

  function execute(command) {
    commands.push(command);
    const [name] = command.trim().split(' ');
    if (name === 'boot') return startKernel();
    if (name === 'bootm') return showPrompt("\nERROR: can't get kernel image!");
    if (name === 'fatload') return showPrompt('\n** Unable to read file uImage **');
    if (['', 'setenv', 'version'].includes(name)) return showPrompt('');
    showPrompt(`\nUnknown command '${name}' - try 'help'`);
  }

  function press(key) {
    if (state === 'counting') return showPrompt('\b\b\b 0 ');
    if (state !== 'prompt' || key === '\x05') return;
    if (key === '\x03') return showPrompt('<INTERRUPT>');
    if (key === '\r') return execute(line || (commands.at(-1) ?? ''));
    line = key === '\x15' ? '' : line + key;
    if (key >= ' ') print(key);
  }

  pty.onData((bytes) => [...String(bytes)].forEach(press));
  return {
    ...pty,
    commands,
    startKernel,
    state: () => state,
    sitAtPrompt: () => (state = 'prompt'),
    /** The countdown never runs out by itself, so that a slow machine cannot miss it. */
    reset({ takesKeys = true } = {}) {
      state = takesKeys ? 'counting' : 'deaf';
      print('\nU-Boot 2013.01 (Jan 01 2013) for ORIGEN\n\nHit any key to stop autoboot:  3 ');
      const timer = setInterval(() => {
        if (state === 'counting') print('\b\b\b 2 ');
        else clearInterval(timer);
      }, TICK_MS).unref();
    },
  };
}
