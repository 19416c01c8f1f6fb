import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { readEvents } from '#electron/workbench/storage/read-events';
import { PUBLIC_LOGS, skipWithoutPublicLogs } from '#test/support/public-logs';
import { temporaryFolder } from '#test/support/temporary-folder';
import { EXCERPTS } from './excerpt-samples';

const NOTHING = { cmaRegions: [], cmaFailures: [], faults: [], gpuTimeouts: 0, panics: 0 };

async function analyze(path) {
  const { summary, diagnosis } = (await readEvents(path)).pipeline;
  return { figures: summary.result(), kinds: diagnosis.findings().map(({ kind }) => kind) };
}

test.each(EXCERPTS)('$form', async ({ lines, kinds, figures }) => {
  const path = join(temporaryFolder(), 'excerpt.log');
  writeFileSync(path, lines.join('\n'));
  expect(await analyze(path)).toMatchObject({ kinds, figures: { ...NOTHING, ...figures } });
});

// These, and the figures beside each log, are model-labelled.
const KINDS_OF_PUBLIC_LOGS = {
  'cma-alloc-6-18-no-timestamps': ['cma.too-small', 'log.unexplained'],
  'cma-alloc-ebusy-available-pages': ['cma.pinned'],
  'cma-alloc-enomem-vc4-4-11': ['cma.no-room'],
  'cma-alloc-frozen-ranges': ['cma.too-small'],
  'cma-alloc-mail-wrapped': ['cma.no-room', 'power.domain-failed', 'log.unexplained'],
  'cma-one-pool-two-lines-6-17': [],
  'cma-pfns-busy-retries': ['cma.retries'],
  'cma-reserve-failed-then-panic': ['boot.crashed'],
  'cma-reserved-on-node-quoted': [],
  'cma-two-pools-caller-id': [],
  'dma-alloc-backtrace-dmesg-t': ['memory.page-allocation'],
  'i9300-last-kmsg-oops-tail': ['crash.oops'],
  'lima-faults-both-pp': ['fault.unmapped'],
  'lima-timeouts-journalctl': ['gpu.timeout'],
  'odroid-u2-uboot-kernel-4-15': [],
  'origen-uboot-stops-at-starting-kernel': ['boot.silent-kernel'],
  'qemu-exynos4210-early-oops': ['boot.crashed'],
  'sysmmu-fault-4-1-trats2': ['fault.unmapped'],
  'sysmmu-fault-after-free-4-5': ['fault.use-after-free'],
  'sysmmu-fault-mixer-5-0': ['fault.unmapped'],
  'sysmmu-read-fault-panic-6-16': ['fault.boot-loader-display'],
  'sysmmu-vendor-read-fault': ['fault.boot-loader-display'],
  'tiny4412-oops-then-panic': ['boot.crashed'],
  'tiny4412-uboot-to-shell-3-5': [],
  'utgard-page-fault-dmesg-raw': ['fault.unmapped'],
};

test('public logs give their answers', async (context) => {
  skipWithoutPublicLogs(context);
  const logs = readdirSync(PUBLIC_LOGS).filter((file) => file.endsWith('.log'));
  expect(logs).not.toEqual([]);
  for (const name of logs.map((file) => basename(file, '.log'))) {
    const { figures, kinds } = await analyze(join(PUBLIC_LOGS, `${name}.log`));
    const answer = JSON.parse(readFileSync(join(PUBLIC_LOGS, `${name}.json`), 'utf8'));
    expect(figures, name).toMatchObject(answer);
    if (name in KINDS_OF_PUBLIC_LOGS) expect(kinds, name).toEqual(KINDS_OF_PUBLIC_LOGS[name]);
  }
});
