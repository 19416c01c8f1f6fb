import type { Command } from 'commander';
import { messageOf, UserError } from '#core/base/errors';
import { hasDisplay, thisHost, whyNoWindow } from '#electron/desktop/launch/host';
import { NoWindow } from '#electron/desktop/launch/no-window';
import { openBrowser } from '#electron/desktop/launch/open-browser';
import { runWindow, type Crash } from '#electron/desktop/launch/run-window';
import {
  downloadRuntime,
  findElectronPackage,
  installedRuntime,
} from '#electron/desktop/launch/runtime';
import { interruptSignal } from '../interrupt';
import { print, printNote } from '../output';
import { checkReadable, serveWorkbench } from '../serve-workbench';

export function addOpenCommand(program: Command): void {
  program
    .command('open')
    .description('open the window, or a browser where Electron cannot run')
    .argument('[files...]', 'up to two captures, logs or traces')
    .action(open);
}

async function open(files: string[]): Promise<void> {
  await checkReadable(files);
  const signal = interruptSignal();
  let crash: Crash;
  try {
    crash = await runWindow(await obtainRuntime(signal), files, signal);
  } catch (error) {
    if (signal.aborted) return;
    printNote(`The desktop window cannot open because ${messageOf(error)}.`);
    if (error instanceof NoWindow) error.remedy.forEach(printNote);
    return serveWorkbench(files, 0, offerToBrowser, signal);
  }
  if (crash) throw new UserError(`The window ended with ${crash}. What it recorded is saved.`);
}

async function obtainRuntime(signal: AbortSignal): Promise<string> {
  const noWindow = whyNoWindow(thisHost());
  if (noWindow) throw noWindow;
  const electronPackage = findElectronPackage();
  const installed = installedRuntime(electronPackage);
  if (installed) return installed;
  if (!electronPackage) {
    throw new NoWindow('Electron is not installed', [
      'Run "npm install --global electron@45", or name an Electron in ORIGEN_BENCH_ELECTRON.',
    ]);
  }
  printNote("Downloading Electron's runtime, which is needed only once...");
  return downloadRuntime(electronPackage, signal);
}

function offerToBrowser(url: string): void {
  printNote('The same workbench is served to a browser here. Keep the address to yourself.');
  print(url);
  printNote('Press Ctrl-C to stop.');
  try {
    if (hasDisplay(thisHost())) openBrowser(url);
  } catch (error) {
    printNote(`No browser was opened: ${messageOf(error)}`);
  }
}
