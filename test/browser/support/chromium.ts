import { chromium } from 'playwright-core';
import { findBrowser } from '../../../build/scripts/find-browser.js';

export function launchChromium() {
  return chromium.launch({
    executablePath: findBrowser(),
    args: ['--disable-gpu', '--disable-quic'],
  });
}
