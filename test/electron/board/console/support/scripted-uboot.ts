import { openPty } from '#test/support/pty';

const TICK_MS = 300;
const ANSWERS = {
  bootm: "\nERROR: can't get kernel image!",
  fatload: '\n** Unable to read file uImage **',
  false: '',
};

/** A U-Boot on a pseudo-terminal. */
export async function startUboot(options) {
  const pty = await openPty();
  return { ...pty, ...scriptUboot(pty, options) };
}

/**
 * A U-Boot with the habits that matter: it echoes, Enter repeats, and only hush knows `$?`.
 * `kernel` is called once it has handed over. `commands` leaves out questions for the status.
 */
export function scriptUboot(port, { prompt = 'ORIGEN # ', hasHush = true, kernel } = {}) {
  const commands = [];
  let state = 'off';
  let line = '';
  let status = 0;

  const print = (text) => port.write(text.replaceAll('\n', '\r\n'));
  const showPrompt = (before) => {
    state = 'prompt';
    line = '';
    print(`${before}\n${prompt}`);
  };
  const startKernel = () => {
    state = 'kernel';
    print('\n## Booting kernel from Legacy Image at 40007000 ...\n\nStarting kernel ...\n');
    kernel?.(print);
  };

  /** The countdown never runs out by itself, so that a slow machine cannot miss it. */
  function reset({ takesKeys = true } = {}) {
    state = takesKeys ? 'counting' : 'deaf';
    print('\nU-Boot 2013.01 (Jan 01 2013) for ORIGEN\n\nHit any key to stop autoboot:  3 ');
    const timer = setInterval(() => {
      if (state === 'counting') print('\b\b\b 2 ');
      else clearInterval(timer);
    }, TICK_MS).unref();
  }

  function execute(command) {
    if (command === 'echo status=$?') return showPrompt(`\nstatus=${hasHush ? status : '$?'}`);
    commands.push(command);
    const [name] = command.trim().split(' ');
    status = 0;
    if (name === 'boot') return startKernel();
    if (name === 'reset') return reset();
    if (name === 'go') return (reset({ takesKeys: false }), startKernel());
    if (name === 'printenv') return showPrompt('\nbootdelay=3');
    if (['', 'setenv', 'version'].includes(name)) return showPrompt('');
    status = 1;
    showPrompt(ANSWERS[name] ?? `\nUnknown command '${name}' - try 'help'`);
  }

  function press(key) {
    if (state === 'counting') return showPrompt('\b\b\b 0 ');
    if (state !== 'prompt') return;
    if (key === '\x03') return showPrompt('<INTERRUPT>');
    if (key === '\r') return execute(line || (commands.at(-1) ?? ''));
    print(key === '\x15' ? '\b \b'.repeat(line.length) : key);
    line = key === '\x15' ? '' : line + key;
  }

  port.onData((bytes) => [...String(bytes)].forEach(press));
  return {
    commands,
    startKernel,
    reset,
    state: () => state,
    sitAtPrompt: () => (state = 'prompt'),
  };
}
