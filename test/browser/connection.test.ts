import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startSshServer } from '#test/support/ssh-server';
import { eventually, openWindow } from './support/window';

const PASSWORD = 'correct horse battery';

function everythingStoredIn(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && !entry.name.startsWith('.'),
  );
  return files
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'utf8'))
    .join('\n');
}

test.runIf(process.platform === 'linux')(
  'a new key and a password are asked for, and the password is kept nowhere',
  async () => {
    const { page, home, server, connect, press } = await openWindow();
    const { port } = await startSshServer({ methods: ['password'], password: PASSWORD });
    let printed = '';
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (text) => (printed += text));

    await connect(`me@127.0.0.1:${port}`);
    const dialog = page.getByRole('dialog');
    expect(await dialog.innerText()).not.toContain('--');
    await press('Trust this key');
    await page.getByRole('textbox', { name: 'Password' }).waitFor();
    expect(await dialog.innerText()).not.toContain('--');
    await dialog.getByRole('button', { name: 'Cancel' }).click();
    await press('Connect');
    await page.getByRole('textbox', { name: 'Password' }).fill(PASSWORD);
    await press('Log in');
    await page.getByRole('button', { name: 'Run on both' }).waitFor();

    const inPage = await page.evaluate(() =>
      JSON.stringify({ ...sessionStorage, ...localStorage }),
    );
    await eventually(() => everythingStoredIn(home)).toContain(`me@127.0.0.1:${port}`);
    expect(everythingStoredIn(home) + printed + inPage).not.toContain(PASSWORD);
  },
);
