import { expect, onTestFinished, test } from 'vitest';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startBoard } from './support/board';

/** The panic ends the board, so each test boots its own. */
async function boot() {
  const board = await startBoard({ gpu: 'iommu' });
  onTestFinished(board.stop);
  const target = `ssh://root@127.0.0.1:${board.sshPort}`;
  const overSsh = ['--target', target, '--identity', board.identityPath, '--accept-new-host-key'];
  return { ...board, overSsh };
}

function expectPanicExplained({ status, stderr, json }) {
  expect(status, stderr).toBe(2);
  expect(json).toMatchObject({ outcome: 'panic', message: expect.stringContaining('System MMU') });
  const errors = json.findings.filter(({ severity }) => severity === 'error');
  expect(errors).toMatchObject([{ kind: 'fault.null', title: expect.stringContaining('g2d') }]);
  expect(errors[0].evidence.map(({ text }) => text).join()).toMatch(/PAGE FAULT.*Kernel panic/);
}

test('record --console keeps the fault that ssh cannot deliver', async () => {
  const { overSsh, consolePath } = await boot();
  const result = await runCli([
    'record',
    ...overSsh,
    '--console',
    consolePath,
    '--json',
    '--',
    'g2d-fault',
  ]);
  expectPanicExplained(result);
  expect(result.json).toMatchObject({ faults: [{ mmu: 'sysmmu', address: '0x0' }], panics: 1 });
});

test('run keeps it with serial as the only link, which --console may name too', async () => {
  const { consolePath } = await boot();
  const workload = join(temporaryFolder(), 'fault.json');
  const steps = [{ op: 'command', run: 'g2d-fault' }];
  writeFileSync(workload, JSON.stringify({ version: 1, name: 'fault', steps }));
  const links = ['--target', `serial:${consolePath}`, '--console', consolePath];
  expectPanicExplained(await runCli(['run', workload, ...links, '--json']));
});
