import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { errors as playwrightErrors } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { ROOT, startCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { launchChromium } from './chromium';

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 60_000);
const SCREENSHOTS = join(ROOT, 'test-results');

let browser;
afterAll(async () => (await browser)?.close());

/** Waits until what is read passes the matcher: `await eventually(() => x.innerText()).toBe('y')`. */
export function eventually(read) {
  // Vitest reads once more at its deadline. A second wait for an element that never came would
  // outlast the test, whose own timeout does not say what was awaited.
  let missingElement;
  async function readUnlessMissing() {
    if (missingElement) throw missingElement;
    try {
      return await read();
    } catch (error) {
      if (error instanceof playwrightErrors.TimeoutError) missingElement = error;
      throw error;
    }
  }
  return expect.poll(readUnlessMissing, { timeout: PATIENCE_MS });
}

export async function drop(page, name, content, clientX = 0) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, bytes]) => {
      const transfer = new globalThis.DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], fileName));
      return transfer;
    },
    [name, [...Buffer.from(content)]],
  );
  await page.getByRole('main').dispatchEvent('drop', { dataTransfer, clientX });
}

function addressPrintedBy(server) {
  let complaints = '';
  server.stderr.on('data', (text) => (complaints += text));
  return new Promise((resolve, reject) => {
    createInterface({ input: server.stdout }).once('line', resolve);
    server.once('close', () => reject(new Error(`The workbench ended: ${complaints}`)));
  });
}

/**
 * Starts `origen-bench serve` and opens it in Chromium, for the length of the running test.
 * An error in the page, a breach of its security policy included, fails that test.
 */
export async function openWindow({ home = temporaryFolder(), files = [], ...options } = {}) {
  const server = startCli(['serve', ...files], { home, ...options });
  const exited = once(server, 'exit');
  const url = await addressPrintedBy(server);
  const page = await (
    await (browser ??= launchChromium())
  ).newPage({ viewport: { width: 1440, height: 900 } });
  page.setDefaultTimeout(PATIENCE_MS);

  const errors = [];
  page.on('pageerror', (error) => errors.push(error.stack));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    server.kill();
    await exited;
    expect(errors.filter((text) => !text.startsWith('WebSocket connection'))).toEqual([]);
  });

  await page.goto(url);
  await page.getByRole('navigation').waitFor();
  return { page, home, server, exited, ...actionsOn(page) };
}

function actionsOn(page) {
  const side = (name) => page.locator(`[data-side="${name}"]`);
  const header = (name) => page.getByRole('region', { name: `The ${name} side` });
  const press = (name) => page.getByRole('button', { name, exact: true }).click();

  return {
    side,
    header,
    press,
    figure: (name, label) => side(name).locator(`[data-figure="${label}"]`).innerText(),

    /** The rail stands still under the pointer, so a view stays either listed or under More. */
    async showView(name) {
      const rail = page.getByRole('navigation');
      const button = rail.getByRole('button', { name, exact: true });
      await rail.hover({ position: { x: 2, y: 2 } });
      if (!(await button.count())) await press('More views');
      await button.click();
    },

    /** Presses Run, and waits until the new run has ended on both sides. */
    async run(workload) {
      if (!(await page.getByRole('form', { name: 'Run' }).count())) await press('Run a workload…');
      if (workload) await page.getByLabel('Workload', { exact: true }).selectOption(workload);
      const pathOnRight = () =>
        header('right')
          .getByRole('heading')
          .evaluateAll(([title]) => title?.title);
      const before = await pathOnRight();
      await page.getByRole('form', { name: 'Run' }).getByRole('button', { name: /^Run/ }).click();
      await eventually(async () => (await pathOnRight()) ?? before).not.toBe(before);
      await eventually(() => page.locator('section[aria-busy="true"]').count()).toBe(0);
    },

    async connect(address, { identityPath } = {}) {
      await page.getByLabel('Target').fill(address);
      if (identityPath) {
        await press('Connection options');
        await page.getByLabel('ssh key').fill(identityPath);
        await page.keyboard.press('Escape');
      }
      await press('Connect');
    },

    /** Saves test-results/NAME-light.png and NAME-dark.png, for people to look at. */
    async screenshots(name) {
      mkdirSync(SCREENSHOTS, { recursive: true });
      for (const colorScheme of ['dark', 'light']) {
        await page.emulateMedia({ colorScheme });
        await page.waitForTimeout(300);
        await page.screenshot({ path: join(SCREENSHOTS, `${name}-${colorScheme}.png`) });
      }
    },
  };
}
