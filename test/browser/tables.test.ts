import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { eventually, openWindow } from './support/window';

/** Which of a table's rows are wholly in sight, by their text, and which of those is selected. */
function sightOf(table) {
  return table.evaluate((scroller) => {
    const { bottom } = scroller.getBoundingClientRect();
    const rows = [...scroller.querySelectorAll('tbody tr')].filter(
      (row) => row.getBoundingClientRect().bottom <= bottom + 1,
    );
    return {
      rows: rows.map((row) => row.innerText),
      selected: rows.find((row) => row.classList.contains('selected'))?.innerText ?? 'none',
    };
  });
}

async function shrinkWindow(page, table) {
  const fetchedRows = () => table.locator('tbody tr').count();
  const before = await fetchedRows();
  await page.setViewportSize({ width: 1440, height: 600 });
  await eventually(fetchedRows).toBeLessThan(before - 10);
}

/** Opens a long log that ends in a panic, and follows the panic to its line. */
async function openAtPanic(linesAfter = []) {
  const path = join(temporaryFolder(), 'dmesg.log');
  const chatter = Array.from({ length: 300 }, (_, n) => `[    1.${100000 + n}] usb 1-1: item ${n}`);
  const panic = '[   12.600000] Kernel panic - not syncing: the last line';
  writeFileSync(path, [...chatter, panic, ...linesAfter].join('\n'));

  const { page, showView, screenshots } = await openWindow({ files: [path] });
  await showView('Log');
  await page.getByRole('region', { name: 'Incidents' }).getByRole('button').click();
  const table = page.getByRole('region', { name: 'Log', exact: true });
  const chosenLine = page.getByLabel('The chosen line');
  await chosenLine.waitFor();
  return { page, table, chosenLine, screenshots };
}

test("a log's last line stays in sight as its table shrinks", async () => {
  const { page, table, chosenLine, screenshots } = await openAtPanic();
  await shrinkWindow(page, table);
  await eventually(async () => (await sightOf(table)).selected).toContain('the last line');
  expect(await chosenLine.innerText()).toContain('the last line');
  await screenshots('log-last-line');
});

test('the lines after the one that was gone to are not pushed out by its details', async () => {
  const linesAfter = [1, 2, 3, 4, 5, 6].map((n) => `[   12.70000${n}] usb 1-1: after ${n}`);
  const { table } = await openAtPanic(linesAfter);
  await eventually(async () => (await sightOf(table)).rows.at(-1)).toContain('after 6');
  expect((await sightOf(table)).selected).toContain('the last line');
});

test('a line that is scrolled away from stays chosen, and does not pull the table back', async () => {
  const { page, table, chosenLine } = await openAtPanic();
  const topRow = async () => (await sightOf(table)).rows[0];
  await table.evaluate((scroller) => scroller.scrollTo({ top: 0 }));
  await eventually(topRow).toMatch(/item 0$/);
  await shrinkWindow(page, table);
  expect(await topRow()).toMatch(/item 0$/);
  expect(await chosenLine.allInnerTexts()).toEqual([expect.stringContaining('the last line')]);
});

test('the lowest buffer in sight is not pushed out by its own details', async () => {
  const folder = temporaryFolder();
  const [workload, capture] = [join(folder, 'many.json'), join(folder, 'many.obcap')];
  const create = { op: 'gem.create', client: 'app', bytes: '4K', as: 'b{i}' };
  const steps = [
    { op: 'repeat', times: 100, steps: [create] },
    { op: 'wait', ms: 1000 },
  ];
  writeFileSync(workload, JSON.stringify({ name: 'many', profile: 'qemu-exynos4210', steps }));
  expect((await runCli(['run', workload, '--target', 'sim', '--out', capture])).status).toBe(0);

  const { page, showView, screenshots } = await openWindow({ files: [capture] });
  await showView('Buffers');
  await page.getByRole('button', { name: 'Save Buffers as PNG' }).waitFor();
  const table = page.getByRole('region', { name: 'Buffers at the cursor' });
  await eventually(async () => (await sightOf(table)).rows.length).toBeGreaterThan(5);
  const { rows } = await sightOf(table);
  await table
    .locator('tbody tr')
    .nth(rows.length - 1)
    .click();

  await eventually(async () => (await sightOf(table)).rows[0]).not.toBe(rows[0]);
  await eventually(async () => (await sightOf(table)).selected).toBe(rows.at(-1));
  const [label] = rows.at(-1).split('\t');
  const details = table.locator('+ footer');
  expect(await details.innerText()).toContain(label);
  await screenshots('buffers-lowest');

  // A filter puts another buffer in the chosen row.
  await page.getByLabel('Filter buffers').fill('exynos');
  await details.waitFor({ state: 'detached' });
});
