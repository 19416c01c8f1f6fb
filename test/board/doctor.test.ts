import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { eventually, openWindow } from '#test/browser/support/window';
import { checksById, idsWith } from '#test/core/analysis/doctor/fact-sets';
import { runCli } from '#test/support/cli';
import { startBoard } from './support/board';
import { startLiveBoard, traces } from './support/live';

let board;
beforeAll(async () => {
  board = await startLiveBoard({ kernelArguments: 'printk.devkmsg=on' });
});
afterAll(() => board?.stop());

function doctorOverSsh(words, { on = board, user = 'root' } = {}) {
  const login = ['--identity', on.identityPath, '--accept-new-host-key'];
  const target = `ssh://${user}@127.0.0.1:${on.sshPort}`;
  return runCli(['doctor', '--target', target, '--json', ...login, ...words]);
}

async function changeBoard(command, undo) {
  expect(await board.shell.run(command)).toMatchObject({ exitCode: 0 });
  onTestFinished(() => board.shell.run(undo));
}

it('passes over ssh, says the same over a noisy serial line, and changes nothing', async () => {
  const before = await traces(board.shell);
  const ssh = await doctorOverSsh([]);
  expect(ssh.json.checks.filter(({ status }) => !['passed', 'absent'].includes(status))).toEqual(
    [],
  );
  expect(idsWith(ssh.json, 'absent')).toEqual(expect.arrayContaining(['mali', 'system-mmu']));
  expect(ssh).toMatchObject({ status: 0, json: { config: [], configSource: '/proc/config.gz' } });

  const noise = await board.shell.start(
    `while :; do echo '<3>noise: a line from the kernel' >/dev/kmsg; usleep 200000; done`,
    () => undefined,
  );
  const serial = await runCli([
    'doctor',
    '--target',
    `serial:${board.consolePath}`,
    '--json',
  ]).finally(() => noise.stop());
  expect(serial.json.checks).toEqual(ssh.json.checks);
  expect(serial.json.nodes).toEqual(ssh.json.nodes);
  expect(await traces(board.shell)).toBe(before);
});

it('names an unmounted debugfs, and leaves it so', async () => {
  await changeBoard('umount -l /sys/kernel/debug', 'mount -t debugfs none /sys/kernel/debug');
  const { status, json } = await doctorOverSsh([]);
  expect(status).toBe(1);
  expect(idsWith(json, 'failed')).toEqual(['debugfs']);
  for (const id of ['debugfs', 'tracepoints', 'cma-bitmap', 'bufinfo']) {
    expect(checksById(json)[id]).toMatchObject({ causes: ['not-mounted'], config: [] });
  }
  expect((await board.shell.run('grep debugfs /proc/mounts')).output).toBe('');
});

it('tells causes apart against the profile of another board', async () => {
  const { status, json } = await doctorOverSsh(['--profile', 'origen-mainline']);
  expect(status).toBe(1);
  expect(checksById(json)).toMatchObject({
    model: { status: 'failed' },
    cma: { status: 'failed', config: ['CONFIG_CMA_SIZE_MBYTES=96'] },
    mali: { causes: ['node-disabled', 'option-off'], config: ['CONFIG_DRM_LIMA=y'] },
    'system-mmu': { causes: expect.arrayContaining(['option-off']) },
    pmic: { causes: ['no-node', 'option-off'] },
    display: { status: 'warning', config: ['CONFIG_DRM_EXYNOS_DPI=y'] },
  });
});

it('tells a user other than root what it could not see', async () => {
  await changeBoard(
    `mkdir -p /home/guest && cp -r /root/.ssh /home/guest && chown -R 1000 /home/guest &&
     echo guest:x:1000:1000::/home/guest:/bin/sh >>/etc/passwd`,
    'rm -r /home; sed -i /^guest:/d /etc/passwd',
  );
  const { json } = await doctorOverSsh([], { user: 'guest' });
  expect(idsWith(json, 'failed')).toEqual(['root']);
  // Only root may read /sys/firmware/fdt, so this tree came from /proc/device-tree.
  const byPath = ({ nodes }) => Object.fromEntries(nodes.map(({ path, state }) => [path, state]));
  expect(byPath(json)).toEqual(byPath((await doctorOverSsh([])).json));
  expect(idsWith(json, 'unknown')).toEqual(['debugfs', 'tracepoints', 'cma-bitmap', 'bufinfo']);
});

it('quotes the kernel on a CMA area that could not be reserved', async () => {
  const on = await startBoard({ kernelArguments: 'cma=2000M' });
  onTestFinished(on.stop);
  const { json } = await doctorOverSsh([], { on });
  expect(checksById(json)).toMatchObject({
    cma: {
      causes: ['reservation-failed'],
      evidence: [expect.stringContaining('Failed to reserve 2000 MiB')],
    },
    heaps: { causes: ['prerequisite'] },
  });
  expect(json.config).toEqual([]);
});

it('checks the connected board in the window', async () => {
  const { page, showView, connect, press, screenshots } = await openWindow();
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  const result = () => page.getByRole('region', { name: 'Result' }).innerText();
  await showView('Doctor');
  await page.getByText('No board is connected').waitFor();
  await screenshots('doctor-empty');
  await press('Check simulator');
  await eventually(result).toMatch(/simulated/i);

  await connect(`serial:${board.consolePath}`);
  await press('Cancel check');
  expect(await result()).toMatch(/simulated/i);
  await press('Check board');
  await eventually(result).toMatch(/No check failed[^]*Emulated Exynos4210/);

  await page.getByLabel('Check against').selectOption('origen-mainline');
  await showView('Captures');
  await showView('Doctor');
  await eventually(result).toMatch(/Some checks failed/);
  await screenshots('doctor');
  await press('Copy the fragment for Mali');
  await eventually(() => page.evaluate(() => navigator.clipboard.readText())).toBe(
    'CONFIG_DRM_LIMA=y\n',
  );

  await press('Show the tree');
  await page.getByLabel('Find a node').fill('smsc911x');
  await eventually(() => page.getByRole('region', { name: 'Nodes' }).innerText()).toMatch(
    /ethernet@5000000\s+smsc,lan9115\s+smsc911x\s+bound/,
  );
  await showView('Doctor');

  await press('Disconnect');
  await eventually(result).toMatch(/no longer connected/);
});
