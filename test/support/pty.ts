import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

export const NO_PTY_REASON = 'python3, which makes the pseudo-terminals, is not installed';
export const hasPty = spawnSync('python3', ['-c', 'import pty, termios']).status === 0;

/**
 * Relays between its standard streams and the master of a new pseudo-terminal, whose name it prints
 * on standard error. Given a command, it runs that on the terminal and ends with its exit status.
 */
const RELAY = `
import fcntl, os, subprocess, sys, termios, threading, tty
master, slave = os.openpty()
command = sys.argv[1:]
if command:
    child = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, start_new_session=True,
                             preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
else:
    tty.setraw(slave)
print(os.ttyname(slave), file=sys.stderr, flush=True)

def copy(source, sink):
    try:
        while data := os.read(source, 65536):
            while data:
                data = data[os.write(sink, data):]
    except OSError:
        pass

output = threading.Thread(target=copy, args=(master, 1), daemon=True)
output.start()
threading.Thread(target=lambda: (copy(0, master), os._exit(0)), daemon=True).start()
if command:
    child.wait()
    os.close(slave)
output.join()
os._exit(child.returncode)
`;

/** A real pseudo-terminal, seen from its far end. It goes when the running test ends. */
export async function openPty(command = [], env = {}) {
  const relay = spawn('python3', ['-ISc', RELAY, ...command], { env: { ...process.env, ...env } });
  const exited = once(relay, 'close').then(([code]) => code);
  const chunks = [];
  relay.stdout.on('data', (bytes) => chunks.push(bytes));
  relay.stdin.on('error', () => undefined);
  const unplug = async () => {
    relay.kill('SIGKILL');
    await exited;
  };
  onTestFinished(unplug);
  const [name] = await once(relay.stderr, 'data');
  return {
    path: String(name).trim(),
    exited,
    unplug,
    write: (content) => relay.stdin.write(content),
    onData: (listener) => relay.stdout.on('data', listener),
    received: () => Buffer.concat(chunks),
    text: () => Buffer.concat(chunks).toString(),
  };
}

/** Waits with no limit but the test's own. */
export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 10));
}
