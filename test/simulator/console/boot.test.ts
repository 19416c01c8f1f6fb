import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { MIB } from '#core/base/units';
import { shippedProfile } from '#test/simulator/support';
import { loggedIn, ofType, powerOn, readBack } from './support';

const origen = shippedProfile('origen-mainline');

async function atUboot(profile = origen) {
  const board = powerOn(profile);
  await board.wait(1);
  await board.type(' ');
  return board;
}

async function bootWith(bootargs, profile = origen) {
  const board = await atUboot(profile);
  await board.ask(`setenv bootargs ${bootargs}; boot`, 5);
  return board;
}

function withBootFramebuffer(changes = {}) {
  const display = { ...origen.display, bootFramebuffer: '0x67a00000' };
  return shippedProfile('origen-mainline', { display, ...changes });
}

test('the countdown takes three seconds, and a key stops it', async () => {
  const left = powerOn(origen);
  expect(await left.wait(3)).toMatch(/autoboot: {2}3 [\b]{3} 2 [\b]{3} 1 $/);
  expect(await left.wait(1)).toContain('Starting kernel ...');
  const stopped = await atUboot();
  await stopped.wait(60);
  expect(stopped.text()).toMatch(/ 0 \nORIGEN # $/);
});

test('U-Boot keeps variables until a reset, unless they are saved', async () => {
  const board = await atUboot();
  await board.ask('setenv size 64M; setenv extra "cma=${size}" \'a;b\'');
  expect(await board.ask('pri extra nothing')).toBe(
    'extra=cma=64M a;b\n## Error: "nothing" not defined\n',
  );
  expect(await board.ask('fatload mmc')).toBe("Unknown command 'fatload' - try 'help'\n");
  expect(await board.ask("setenv loop 'run loop loop'; run loop")).toMatch(/^## Error[^\n]*\n$/);
  await board.ask('setenv bootdelay -1; saveenv; setenv size 1M; reset');
  expect(await board.ask('echo $size')).toBe('64M\n');
});

test.each([
  ['origen-mainline', 'cma=61M', 'cma: Reserved 64 MiB at 0x79400000'],
  ['origen-mainline', 'cma=8M cma=0x1000000@0x50000000', 'cma: Reserved 16 MiB at 0x50000000'],
  ['origen-mainline', 'cma=2G', 'cma: Failed to reserve 2048 MiB'],
  ['origen-mainline', 'cma=16M@0x7dc00000', 'cma: Failed to reserve 16 MiB'],
  ['origen-linaro-3.7', 'cma=64M', 'cma: CMA: reserved 64 MiB at 6b800000'],
  ['origen-linaro-3.7', 'cma=512M', 'cma: CMA: failed to reserve 512 MiB'],
])('%s with %s says "%s"', async (id, bootargs, line) => {
  const board = await bootWith(bootargs, shippedProfile(id));
  expect(board.text()).toContain(`[    0.000000] ${line}\n`);
  expect(board.text()).toMatch(/login: $/);
});

test.each(['cma=2G', 'cma=0', 'cma=lots'])('after %s the board has no CMA', async (bootargs) => {
  const board = await bootWith(bootargs);
  await board.type('root\r');
  expect(await board.ask('grep CmaTotal /proc/meminfo')).toBe('CmaTotal:              0 kB\n');
  const refusals = ofType(readBack(board.text()), 'cma.reserve-failed');
  expect(refusals.map(({ bytes }) => bytes)).toEqual(bootargs === 'cma=2G' ? [2048 * MIB] : []);
});

test("a profile's overridden size is in its boot", async () => {
  const board = await loggedIn(withCmaBytes(shippedProfile(), 48 * MIB));
  expect(await board.ask('dmesg | grep -c "Reserved 48 MiB\\|cma=48M"')).toBe('2\n');
});

test.each(['quiet', 'console=ttySAC0'])('%s hides the boot, which dmesg has', async (bootargs) => {
  const board = await bootWith(bootargs);
  expect(board.text()).not.toContain('Linux version');
  await board.type('root\r');
  expect(await board.ask('dmesg')).toContain('Linux version');
});

test('a display left running faults during boot, and the board halts until a reset', async () => {
  const board = powerOn(withBootFramebuffer());
  await board.wait(10);
  const read = readBack(board.text());
  expect(ofType(read, 'mmu.fault')).toMatchObject([
    { address: 0x67a00000, unit: '11e20000.sysmmu' },
  ]);
  expect(ofType(read, 'kernel.panic')).toHaveLength(1);
  expect(ofType(read, 'boot.stage').at(-1).stage).toBe('drivers');
  expect(await board.type('\r\x03reboot\r', 100)).toBe('');
  board.terminal.reset();
  expect(await board.wait(4)).toContain('Starting kernel');
});

test('without a System MMU, that display harms nothing', async () => {
  expect(await powerOn(withBootFramebuffer({ systemMmu: false })).wait(10)).toMatch(/login: $/);
});

test('panic= restarts the board by itself', async () => {
  const board = await bootWith('panic=2', withBootFramebuffer());
  expect(board.text()).toMatch(/Rebooting in 2 seconds\.\.\s+U-Boot/);
});

test('the same keys at the same times give the same text, however the time is cut up', async () => {
  const play = async (slices) => {
    const board = await loggedIn(origen);
    board.terminal.write(Buffer.from('run gpu-hang; cat /proc/uptime\r'));
    for (let slice = 0; slice < slices; slice++) await board.wait(16 / slices);
    return board.output;
  };
  expect(await play(512)).toEqual(await play(1));
});

test('no typing breaks U-Boot or the shell', async () => {
  const key = fc.constantFrom(
    ...['run ', 'cat ', 'grep ', 'ls ', 'echo ', 'head -', 'setenv ', 'cd ', 'sleep ', '/proc/'],
    ...['\r', '\r', '\x1b[', '\x1b[A', 'constructor', '__proto__', '..', ...'\t\x7f\x17\x03'],
    ...' "\'\\|&;<>$*?[(#-1é',
  );
  const typing = fc.array(fc.oneof(key, key, fc.uint8Array({ maxLength: 3 })), { size: 'medium' });
  const [shell, uboot] = [await loggedIn(), await atUboot()];
  await fc.assert(
    fc.asyncProperty(typing, async (keys) => {
      for (const board of [shell, uboot]) {
        for (const typed of keys) await board.type(typed, 0.1);
        await board.type('\x03\x03\rroot\r');
        expect(await board.ask('echo alive')).toBe('alive\n');
      }
    }),
    { seed: 1 },
  );
});
