import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseSequence } from '#core/formats/sequence';
import { openConsole } from '#electron/board/console/open-console';
import { playSequence } from '#electron/board/console/play-sequence';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { runCli } from '#test/support/cli';
import { startSer2net } from './support/ser2net';
import { startVirt, virtImages } from './support/virt';

const NO_PORT_69 =
  "this user may not listen on UDP port 69, the only one that Debian's U-Boot asks";
const uboot = (command, fields) => ({ op: 'uboot', command, ...fields });
const load = (file, via, fields) => ({
  op: 'uboot.load',
  file,
  address: '${kernel_addr_r}',
  via,
  ...fields,
});
const NETWORK = uboot(
  'setenv ipaddr 10.0.2.15; setenv netmask 255.255.255.0; setenv gatewayip 10.0.2.2; setenv serverip 127.0.0.1',
);

const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
const fileWith = (name, content) => (
  writeFileSync(join(folder, name), content),
  join(folder, name)
);
let virt;
let canServeTftp;

beforeAll(async () => {
  const socket = createSocket('udp4').bind(69, '127.0.0.1');
  canServeTftp = await once(socket, 'listening').then(
    () => true,
    ({ code }) => code !== 'EACCES',
  );
  socket.close();
  virt = await startVirt();
});
afterAll(async () => {
  await virt?.stop();
  rmSync(folder, { recursive: true });
});

describe('a real U-Boot', () => {
  let session;
  const play = (steps, options) =>
    playSequence(session, parseSequence(JSON.stringify({ steps })), options);
  const connect = async () => {
    await session?.close();
    session = await openConsole({ target: { kind: 'serial', path: virt.consolePath } });
  };
  const recentText = () => String(Buffer.from(session.recentBytes));

  beforeAll(async () => {
    await connect();
    const steps = [{ op: 'host', command: virt.resetCommand }, { op: 'autoboot.stop' }, NETWORK];
    await play(steps, { allowedHostCommands: [virt.resetCommand] });
  });
  afterAll(() => session?.close());

  it.for([
    ['fatload mmc 0 0x40400000 uImage', /exit status 1/],
    ['bootm 0x44000000', /exit status 1.*Wrong Image Format/],
    ['false', /exit status 1/],
    ['run nosuch', /not defined/],
  ])('fails the step "%s"', async ([command, message]) => {
    await expect(play([{ op: 'autoboot.stop' }, uboot(command)])).rejects.toThrow(message);
  });

  it('is recognised by a login without repeating its last command', async () => {
    await play([uboot('md 0x40000000 1', { mayFail: true })]);
    await connect();
    await expect(openSerialShell(session, { login: 'root' })).rejects.toMatchObject({
      code: 'at-uboot',
    });
    expect(recentText()).not.toContain('40000004:');
  });

  it.for([
    ['ymodem', 10_001],
    ['tftp', 1468 * 100],
  ])('loads by %s, and agrees on the crc32', async ([via, sizeBytes], { skip }) => {
    if (via === 'tftp' && !canServeTftp) skip(NO_PORT_69);
    const [notes, progress] = [[], []];
    await play([load(fileWith('image', randomBytes(sizeBytes)), via)], {
      onNote: (note) => notes.push(note),
      onTransfer: (sentBytes) => progress.push(sentBytes),
    });
    expect(notes).toEqual([expect.stringMatching(/crc32 [\da-f]{8} matches/)]);
    expect(progress.at(-1)).toBe(sizeBytes);
  });

  it.for(['ymodem', 'tftp'])(
    'is back at its prompt after a load by %s was cancelled',
    async (via, { skip }) => {
      if (via === 'tftp' && !canServeTftp) skip(NO_PORT_69);
      const cancelling = new AbortController();
      const onTransfer = (sentBytes) => sentBytes > 4096 && cancelling.abort(new Error('enough'));
      const loading = play([load(fileWith('large', randomBytes(8_000_000)), via)], {
        signal: cancelling.signal,
        onTransfer,
      });
      await expect(loading).rejects.toThrow('enough');
      await play([{ op: 'autoboot.stop' }, uboot('true')]);
    },
  );

  it('is restarted by a reboot step, and stopped again', async () => {
    const before = session.receivedBytes;
    await play([{ op: 'reboot' }, { op: 'autoboot.stop' }]);
    expect(recentText().slice(before - session.receivedBytes)).toMatch(
      /resetting.*U-Boot 20.*=> $/s,
    );
  });

  it('notices memory that does not hold what was sent', async () => {
    // An empty virtio slot lies here, which takes no writes.
    const step = load(fileWith('small', randomBytes(100)), 'ymodem', { address: '0x0a000000' });
    await expect(play([step])).rejects.toThrow(/memory has crc32 [\da-f]{8}, but/);
  });
});

describe('origen-bench boot', () => {
  const boot = (...words) => runCli(['boot', ...words, '--json'], { home: folder });
  const sequenceFile = (...steps) => fileWith('boot.json', JSON.stringify({ steps }));
  const BOOTZ = uboot('bootz ${kernel_addr_r} ${ramdisk_addr_r}:${filesize} ${fdtcontroladdr}', {
    until: 'Starting kernel',
  });

  it('boots Debian’s kernel through ser2net, loaded by both routes', async ({ skip }) => {
    if (!canServeTftp) skip(NO_PORT_69);
    const { kernel, initrd } = virtImages();
    const commandLine = 'console=ttyAMA0 cryptomgr.notests';
    const { address } = await startSer2net(virt.consolePath, 'rfc2217');
    const file = sequenceFile(
      { op: 'reboot' },
      { op: 'autoboot.stop' },
      NETWORK,
      // QEMU's UART takes a few KiB a second, so YMODEM brings only the command line.
      load(fileWith('uEnv.txt', `bootargs=${commandLine}\n`), 'ymodem'),
      uboot('env import -t ${kernel_addr_r} ${filesize}'),
      load(kernel, 'tftp'),
      load(initrd, 'tftp', { address: '${ramdisk_addr_r}' }),
      BOOTZ,
    );
    const { status, json } = await boot(file, '--target', address, '--reset', virt.resetCommand);
    expect(json).toMatchObject({
      summary: 'Reached the login prompt.',
      outcome: 'good',
      boot: {
        facts: { kernel: expect.stringMatching(/armmp$/), commandLine },
        verdict: { outcome: 'completed' },
      },
    });
    expect(status).toBe(0);
  });

  it('restarts Linux, and blames the bench when U-Boot refuses the Origen sequence’s image', async () => {
    const junk = fileWith('junk', randomBytes(200));
    const { status, json } = await boot(
      'origen',
      '--target',
      virt.consolePath,
      '--set',
      `kernel=${junk}`,
      '--set',
      `dtb=${junk}`,
    );
    expect(json).toMatchObject({
      outcome: 'broken-bench',
      summary: expect.stringMatching(/^Step 6 .*Bad magic/),
    });
    expect(status).toBe(125);
  });

  it('blames a kernel that U-Boot starts and that never speaks', async () => {
    const cutShort = fileWith('cut', readFileSync(virtImages().kernel).subarray(0, 64));
    // "b ." takes the place of the first instruction.
    writeFileSync(cutShort, Buffer.from('feffffea', 'hex'), { flag: 'r+' });
    const file = sequenceFile(
      { op: 'autoboot.stop' },
      load(cutShort, 'ymodem'),
      uboot('bootz ${kernel_addr_r} - ${fdtcontroladdr}', { until: 'Starting kernel' }),
    );
    const { status, json } = await boot(
      file,
      '--target',
      virt.consolePath,
      '--reset',
      virt.resetCommand,
      '--silence',
      '1',
    );
    expect([json.outcome, json.findings[0].kind]).toEqual(['bad', 'boot.silent-kernel']);
    expect(status).toBe(1);
  });
});
