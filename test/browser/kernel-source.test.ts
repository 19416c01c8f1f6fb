import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { kernelTreeWith, WIDGET_DRIVER } from '#test/support/kernel-tree';
import { temporaryFolder } from '#test/support/temporary-folder';
import { eventually, openWindow } from './support/window';

test('with a kernel tree chosen, a log line shows the code that prints it', async () => {
  const log = join(temporaryFolder(), 'dmesg.txt');
  writeFileSync(
    log,
    '[    1.000000] s5p-widget 1000.w: widget never came up after 20 ms\n' +
      '[    2.000000] udhcpc: no lease, failing\n',
  );
  const { page, side, press, showView, screenshots } = await openWindow({ files: [log] });
  await showView('Log');
  await press('Kernel tree…');
  await page.getByLabel('Folder').fill(temporaryFolder());
  await press('Use this tree');
  await eventually(() => page.getByRole('alert').innerText()).toContain('is not a kernel tree');
  await page.getByLabel('Folder').fill(kernelTreeWith({ 'drivers/widget.c': WIDGET_DRIVER }));
  await press('Use this tree');

  const source = () => page.getByRole('region', { name: "The line's source" }).innerText();
  const lines = side('left').getByRole('region', { name: 'Log' });
  await lines.getByText('widget never came up').click();
  await eventually(source).toMatch(/Printed by\s+drivers\/widget.c:6[^]*dev_err\(dev,/);
  await screenshots('log-source');
  await lines.getByText('no lease').click();
  await eventually(source).toContain('No string in the tree matches this line.');
});
