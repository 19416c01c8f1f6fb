import { expect, test } from 'vitest';
import { shippedProfile } from '#test/simulator/support';
import { loggedIn, ofType, WORKLOAD_IDS } from './support';

const CMA = '/sys/kernel/debug/cma/reserved';

test.each([
  ['uname -sr', 'Linux 6.1\n'],
  ['cat /proc/meminfo | grep -i "^cma" | tail -1', 'CmaFree:           32448 kB\n'],
  ['grep cma_alloc /proc/vmstat', 'cma_alloc_success 2\ncma_alloc_fail 0\n'],
  ['cd /sys/kernel/debug/cma/r*; grep . used ./count', 'used:80\n./count:8192\n'],
  [
    'ls /proc/v* /nope; echo $?',
    'ls: /nope: No such file or directory\n/proc/version\n/proc/vmstat\n1\n',
  ],
  ['grep -q x', 'grep: usage: grep [-ivcEF] PATTERN [FILE...]\n'],
  ['grep zzz /proc/cmdline && echo yes || echo no', 'no\n'],
  ['echo \'$?\' "a  b" \\* # note', '$? a  b *\n'],
  ['eval echo a-"ok"', 'a-ok\n'],
  ['nope; echo $?', 'sh: nope: not found\n127\n'],
  ['echo "open', 'sh: syntax error: unterminated quoted string\n'],
  ['cat /proc', 'cat: /proc: Is a directory\n'],
  [`echo 1 > ${CMA}/used`, `sh: ${CMA}/used: Permission denied\n`],
  [`echo x > ${CMA}/alloc`, `sh: ${CMA}/alloc: Invalid argument\n`],
  [`echo 99999 > ${CMA}/alloc`, `sh: ${CMA}/alloc: Cannot allocate memory\n`],
  ['run nope', 'run: "nope" is not a known workload.\n'],
  ['run | head -n 1', `${WORKLOAD_IDS[0]}\n`],
])('%s', async (command, output) => {
  expect(await (await loggedIn()).ask(command)).toBe(output);
});

test.each([
  ['backspace', 'echo abx\x7fc', 'abc'],
  ['arrows and delete', 'echo axc\x1b[D\x1b[D\x1b[3~b', 'abc'],
  ['home and end', 'cho ab\x01e\x05c', 'abc'],
  ['erasing a word', 'echo abc def \x17', 'abc'],
  ['erasing the line', 'nonsense\x15echo abc', 'abc'],
  ['Ctrl-C', 'reboot\x03echo abc', 'abc'],
  ['history', 'echo ab\recho x\r\x1b[A\x1b[A\x1b[A\x1b[B\x1bOAc', 'abc'],
  ['completion', 'ec\t/pr\tme\t', '/proc/meminfo'],
])('%s edits the line', async (_, keys, word) => {
  const lines = (await (await loggedIn()).type(`${keys}\r\n`)).split('\n');
  expect(lines.slice(-2)).toEqual([word, '# ']);
});

// The expected texts of the next two tests are what Linux 6.1 printed on the emulated board.
test('writes to alloc and free change the bitmap as on the real kernel', async () => {
  const board = await loggedIn();
  await board.ask(`cd ${CMA}; echo 5 > alloc; echo 7 >alloc; echo 9 > free`);
  expect(await board.ask('cat base_pfn count maxchunk order_per_bit used')).toBe(
    '504832\n8192\n8107\n0\n83\n',
  );
  expect(await board.ask('cat bitmap')).toBe(`4294967295 4294967295 1900543${' 0'.repeat(253)}\n`);
  expect(await board.ask('echo 999 > free; cat used')).toBe('80\n');
});

test('bufinfo lists what a run left, until it is released', async () => {
  const share = [
    { op: 'gem.create', client: 'a', bytes: '1M', as: 'gem' },
    { op: 'prime.export', handle: 'gem' },
    { op: 'heap.alloc', bytes: '64K', as: 'cma' },
    { op: 'prime.import', client: 'a', fd: 'cma' },
    { op: 'heap.alloc', heap: 'system', bytes: '8K', as: 'system' },
    { op: 'fd.mmap', fd: 'system', bytes: '8K' },
  ];
  const board = await loggedIn(shippedProfile(), { share });
  const header =
    '\nDma-buf Objects:\nsize    \tflags   \tmode    \tcount   \texp_name\tino     \tname\n';
  await board.ask('run share');
  expect(await board.ask('cat /sys/kernel/debug/dma_buf/bufinfo')).toBe(
    header +
      '00008192\t00000002\t00080007\t00000002\tsystem\t00000003\t<none>\n' +
      '\tAttached Devices:\nTotal 0 devices attached\n\n' +
      '00065536\t00000002\t00080007\t00000004\treserved\t00000002\t<none>\n' +
      '\tAttached Devices:\n\t11c00000.fimd\nTotal 1 devices attached\n\n' +
      '01048576\t00000002\t00080007\t00000003\tdrm\t00000001\t<none>\n' +
      '\tAttached Devices:\nTotal 0 devices attached\n\n' +
      '\nTotal 3 objects, 1122304 bytes\n',
  );
  expect(await board.ask('release; cat /sys/kernel/debug/dma_buf/bufinfo')).toBe(
    `Released 3 buffers, 1.07 MiB.\n${header}\nTotal 0 objects, 0 bytes\n`,
  );
});

test("3.7 has the vendor driver's files, and none of CMA or dma-buf", async () => {
  const textures = [
    { op: 'gpu.alloc', client: 'game', bytes: '1M' },
    { op: 'ump.alloc', client: 'server', bytes: '64K' },
  ];
  const board = await loggedIn(shippedProfile('origen-linaro-3.7'), { textures });
  await board.ask('run textures; cd /sys/kernel/debug');
  expect(await board.ask('ls; grep -i cma /proc/meminfo; grep . */memory_usage')).toBe(
    'mali\nump\nmali/memory_usage:1048576\nump/memory_usage:65536\n',
  );
  expect(await board.ask('grep -c State: mali/state_dump')).toBe('5\n');
});

test('later kernels have their own files', async () => {
  const vendor = await loggedIn(
    shippedProfile('origen-linaro-3.7', { kernel: { version: '4.19' } }),
  );
  expect(await vendor.ask('cd /sys/kernel/debug; ls cma | tail -1; tail -2 mali/gpu_memory')).toBe(
    'cma-reserved\nMali mem usage: 0\nMali mem limit: 402653184\n',
  );
  const lima = await loggedIn(shippedProfile('origen-mainline'));
  expect(await lima.ask('ls /sys/kernel/debug; cat /sys/class/devfreq/*/avail*')).toBe(
    'cma\ndma_buf\n160000000 267000000\n',
  );
});

test.each([
  ['wait', { op: 'wait', ms: 86_400_000 }],
  ['scene', { op: 'gpu.scene', client: 'game', frames: 10_000_000, width: 64, height: 64 }],
])('a long %s keeps to the clock, and Ctrl-C ends it', async (_, step) => {
  const board = await loggedIn(shippedProfile('origen-mainline'), { long: [step] });
  expect(await board.type('run long\r', 2)).toBe('run long\n');
  expect(await board.type('\x03echo $?\r', 100)).toBe('^C\n# echo $?\n130\n# ');
  expect(ofType(board.events, 'gpu.frame').length).toBeLessThan(130);
});

test('a fault is printed when it happens, before the run has ended', async () => {
  const board = await loggedIn(shippedProfile('origen-mainline'));
  let text = await board.type('run use-after-free\r', 0.05);
  expect(text).not.toContain('page fault');
  while (!text.includes('page fault')) text = await board.wait(0.05);
  expect(text).not.toContain('steps in');
});

test('exit logs out, and reboot gives a new board', async () => {
  const board = await loggedIn();
  await board.ask(`echo 5 > ${CMA}/alloc`);
  expect(await board.type('\x04')).toMatch(/login: $/);
  await board.type('root\r');
  expect(await board.ask(`cat ${CMA}/used; reboot`)).toMatch(/^85\n.*reboot: Restarting system\n/);
  await board.type('root\r');
  expect(await board.ask(`cat ${CMA}/used`)).toBe('80\n');
});
