import { eventually } from './window';

/** The Probes view of an open window. */
export async function showProbes({ page, press, header, showView }) {
  await showView('Probes');
  const rowOf = (op) =>
    page.getByRole('region', { name: 'Results' }).getByRole('row', { name: op });
  return {
    result: (op, side) => rowOf(op).locator(`[data-side="${side}"]`).innerText(),
    sizeRows: (op) =>
      page
        .getByRole('region', { name: `${op} by size`, exact: true })
        .locator('tbody tr')
        .allInnerTexts(),

    /** Clicks a probe's button, and waits until it has ended on both sides. */
    async runProbe(title) {
      await press(`Run the ${title} probe`);
      await eventually(() => header('right').innerText()).toContain(`probe-${title.toLowerCase()}`);
      await eventually(() => page.locator('section[aria-busy="true"]').count()).toBe(0);
    },
  };
}
