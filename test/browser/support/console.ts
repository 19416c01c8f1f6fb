import { eventually } from './window';

/** What tests do in the console dock of a window from `openWindow`. */
export function dockOf({ page }) {
  const dock = page.getByRole('region', { name: 'Console', exact: true });
  const press = (name) => dock.getByRole('button', { name, exact: true }).click();
  const screen = async () => {
    const rows = await dock.locator('.xterm-rows > div').allInnerTexts();
    return rows.join('\n').replaceAll('\xa0', ' ');
  };
  const focus = () => dock.locator('.xterm-helper-textarea').focus();

  return {
    dock,
    press,
    screen,
    focus,
    incidents: dock.getByRole('region', { name: "The console's incidents" }),
    shows: (text) => eventually(screen).toContain(text),
    says: (text) => dock.locator('.notices').getByText(text).waitFor(),
    logPath: () => dock.locator('.path').innerText(),

    async open(address) {
      if (!(await dock.isVisible())) await page.keyboard.press('Control+`');
      await dock.getByLabel('Port', { exact: true }).fill(address);
      await press('Open');
    },

    async type(line) {
      await focus();
      await page.keyboard.type(`${line}\n`);
    },

    paste: (text) =>
      dock.locator('.xterm-helper-textarea').evaluate((field, pasted) => {
        const clipboardData = new globalThis.DataTransfer();
        clipboardData.setData('text/plain', pasted);
        field.dispatchEvent(
          new globalThis.ClipboardEvent('paste', { clipboardData, bubbles: true }),
        );
      }, text),

    /** The text of the row that the mark lies on. */
    markedRow: () =>
      dock.evaluate((element) => {
        const top = (one) => one?.getBoundingClientRect().top;
        const markTop = top(element.querySelector('.marked-line'));
        const rows = [...element.querySelectorAll('.xterm-rows > div')];
        return rows.find((row) => Math.abs(top(row) - markTop) < 2)?.textContent ?? '';
      }),
  };
}
