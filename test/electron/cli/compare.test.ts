import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GOOD_BOOT, oopsAt, ROOTLESS_BOOT } from '#test/core/analysis/boot/boot-logs';
import { KERNEL_ANSWERS, ROOT, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const CAPTURE = join(ROOT, 'test/fixtures/formats/version-1/live.obcap');
const TRACE = join(KERNEL_ANSWERS, 'video-churn.ftrace.txt');

test.each([
  ['unreadable faults in a capture', CAPTURE, '{"type":"mmu.fault","timeUs":"?"}\n'.repeat(20), 20],
  ['events that the trace buffer lost', TRACE, 'CPU:0 [LOST 5000 EVENTS]\n', 5000],
  ['unreadable faults in a trace', TRACE, ' a-1 [000] d.h.. 999.000000: io_page_fault: ?\n', 1],
  ['messages that the console dropped', TRACE, '** 57 printk messages dropped **\n', 57],
])('%s fail a comparison', async (_what, reference, addition, count) => {
  const path = join(temporaryFolder(), 'damaged');
  writeFileSync(path, readFileSync(reference, 'utf8') + addition);
  const { status, json } = await runCli(['compare', reference, path, '--json']);
  expect(status).toBe(1);
  expect(json.checks.filter((check) => check.status === 'failed')).toMatchObject([
    { name: 'events lost on the right', right: count },
  ]);
});

test.each([
  ['an oops', [...GOOD_BOOT, ...oopsAt(90)], /NULL pointer/, 1],
  ['a dead card', [...GOOD_BOOT, '[   90.000000] I/O error, dev mmcblk0, sector 8'], /mmcblk0/, 1],
  ['a root that never came', ROOTLESS_BOOT, /probe of 12530000.mmc.*No root/, 2],
])(
  '%s fails a comparison with a good boot, unless it is allowed',
  async (_what, lines, title, right) => {
    const folder = temporaryFolder();
    const [good, bad, tolerances] = ['good', 'bad', 'tolerances'].map((name) => join(folder, name));
    writeFileSync(good, GOOD_BOOT.join('\n'));
    writeFileSync(bad, lines.join('\n'));
    writeFileSync(tolerances, '{ "version": 1, "otherErrors": null }');
    const { json } = await runCli(['compare', good, bad, '--json']);
    expect(json.checks.filter((check) => check.status === 'failed')).toMatchObject([
      { name: 'other errors', left: 0, right, detail: expect.stringMatching(title) },
    ]);
    expect((await runCli(['compare', good, bad, '--tolerances', tolerances])).status).toBe(0);
  },
);

test('each side takes several files, and half of either form is refused', async () => {
  const { status, json } = await runCli([
    'compare',
    '--left',
    CAPTURE,
    CAPTURE,
    '--right',
    CAPTURE,
    '--json',
  ]);
  expect([status, json.runs]).toEqual([0, { left: 2, right: 1 }]);
  for (const words of [[CAPTURE], ['--left', CAPTURE], [CAPTURE, '--right', CAPTURE]]) {
    const refused = await runCli(['compare', ...words]);
    expect([refused.status, refused.stderr]).toEqual([
      2,
      expect.stringContaining('Name two files'),
    ]);
  }
});
