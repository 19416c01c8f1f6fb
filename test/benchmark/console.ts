import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const SECONDS = Number(process.env.CONSOLE_BENCH_SECONDS ?? 60);
const BYTES_PER_SECOND = 3_000_000;
const KEY_INTERVAL_MS = 250;
const START_MS = 2000;
const DRAIN_MS = 1000;
const TICKS_PER_SECOND = 100;

/**
 * The board: prints numbered lines at a steady rate, and reports each key as it arrives. Its last
 * report has the count and the checksum of what it printed, and how long that took.
 */
const BOARD = `
import hashlib, os, sys, threading, time, tty
rate, seconds = int(sys.argv[1]), float(sys.argv[2])
master, slave = os.openpty()
tty.setraw(slave)
print(os.ttyname(slave), flush=True)
def report_keys():
    while True:
        os.write(1, b'key\\n' * os.read(master, 64).count(b'k'))
threading.Thread(target=report_keys, daemon=True).start()
sys.stdin.readline()
digest, sent, start = hashlib.md5(), 0, time.monotonic()
while sent < rate * seconds:
    time.sleep(max(0, start + sent / rate - time.monotonic()))
    block = b'[%12d] cma: a line of the length that a kernel prints, more or less\\r\\n' % sent * 40
    digest.update(block)
    sent += len(block)
    while block:
        block = block[os.write(master, block):]
os.write(1, b'done %d %s %f\\n' % (sent, digest.hexdigest().encode(), time.monotonic() - start))
sys.stdin.readline()
`;

/** Gives a program a terminal for its keyboard, as a user would, and leaves its output a pipe. */
const WITH_KEYBOARD = `
import os, sys
master, slave = os.openpty()
if os.fork() == 0:
    os.close(1)
    while keys := os.read(0, 64):
        os.write(master, keys)
    os._exit(0)
os.dup2(slave, 0)
os.execvp(sys.argv[1], sys.argv[1:])
`;

function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  const [userTicks, systemTicks] = fields.slice(11, 13).map(Number);
  return (userTicks + systemTicks) / TICKS_PER_SECOND;
}

async function measure(command) {
  const board = spawn('python3', ['-c', BOARD, String(BYTES_PER_SECOND), String(SECONDS)]);
  const reports = createInterface({ input: board.stdout });
  const [path] = await once(reports, 'line');
  const terminal = spawn('python3', ['-c', WITH_KEYBOARD, ...command, path]);
  const pressedMs = [];
  let typing;
  try {
    terminal.stderr.resume();
    terminal.stdout.resume();
    await sleep(START_MS);
    const digest = createHash('md5');
    let receivedBytes = 0;
    terminal.stdout.on('data', (bytes) => {
      digest.update(bytes);
      receivedBytes += bytes.length;
    });

    const delaysMs = [];
    const done = new Promise((resolve, reject) => {
      reports.on('line', (line) => {
        if (line === 'key') delaysMs.push(performance.now() - pressedMs[delaysMs.length]);
        else resolve(line.split(' '));
      });
      terminal.on('exit', () => reject(new Error(`${command.join(' ')} ended early`)));
    });
    typing = setInterval(() => {
      pressedMs.push(performance.now());
      terminal.stdin.write('k');
    }, KEY_INTERVAL_MS);
    board.stdin.write('go\n');
    const [, sentBytes, sentDigest, seconds] = await done;
    clearInterval(typing);
    await sleep(DRAIN_MS);

    delaysMs.sort((a, b) => a - b);
    return {
      isIntact: digest.digest('hex') === sentDigest,
      lostBytes: sentBytes - receivedBytes,
      lostKeys: pressedMs.length - delaysMs.length,
      seconds: Number(seconds),
      cpuSeconds: cpuSeconds(terminal.pid),
      keyDelayMs: delaysMs[Math.floor(delaysMs.length * 0.95)],
    };
  } finally {
    clearInterval(typing);
    terminal.stdin.end();
    terminal.kill('SIGKILL');
    board.kill('SIGKILL');
  }
}

/** Throws if a byte or a key is lost. Without tio, the rows that compare with it are left out. */
export default async function benchmarkConsole() {
  const ours = await measure([
    process.execPath,
    join(import.meta.dirname, '../../dist/cli.js'),
    'console',
  ]);
  // Only ours is checked: tio keeps its last few kilobytes back when its output is a pipe.
  if (!ours.isIntact || ours.lostKeys > 0) {
    throw new Error(`The console lost or changed data: ${JSON.stringify(ours)}`);
  }
  const rows = [
    {
      name: 'console: time to take 3 MB/s, no byte lost',
      value: ours.seconds,
      baseline: SECONDS,
      baselineName: 'the sender',
      unit: 's',
      limit: 1.02,
    },
  ];
  if (spawnSync('tio', ['--version']).status !== 0) return rows;
  const tio = await measure(['tio']);
  const besideTio = (name, field, unit) => ({
    name,
    value: ours[field],
    baseline: tio[field],
    baselineName: 'tio',
    unit,
  });
  return [
    ...rows,
    besideTio('console: time to take 3 MB/s', 'seconds', 's'),
    besideTio('console: CPU time at 3 MB/s', 'cpuSeconds', 's'),
    besideTio('console: delay of a key at 3 MB/s, p95', 'keyDelayMs', 'ms'),
  ];
}
