// Draws the window's icon in the forms that Linux, Windows and macOS ask for, into build/icons/.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { findBrowser } from './find-browser.js';
import { ROOT } from './project.js';

const PNG_PIXELS = 512;
const ICO_PIXELS = [16, 24, 32, 48, 64, 256];
const ICO_HEADER_BYTES = 6;
const ICO_ENTRY_BYTES = 16;
const ICNS_PIXELS = { ic11: 32, ic12: 64, ic07: 128, ic08: 256, ic09: 512, ic10: 1024 };
const ICNS_HEADER_BYTES = 8;
/** Icons on macOS leave this much clear on each side. */
const MAC_MARGIN_PERCENT = 10;

async function draw(page, pixels, marginPercent = 0) {
  const svg = readFileSync(join(ROOT, 'renderer/public/icon.svg'), 'utf8');
  await page.setViewportSize({ width: pixels, height: pixels });
  await page.setContent(`<body style="margin: ${marginPercent}%">${svg}</body>`);
  return page.screenshot({ omitBackground: true });
}

function icoFile(images) {
  const directory = Buffer.alloc(ICO_HEADER_BYTES + images.length * ICO_ENTRY_BYTES);
  directory.writeUInt16LE(1, 2); // An icon, not a cursor
  directory.writeUInt16LE(images.length, 4);
  let offset = directory.length;
  for (const [index, { pixels, png }] of images.entries()) {
    const entry = directory.subarray(ICO_HEADER_BYTES + index * ICO_ENTRY_BYTES);
    entry.fill(pixels % 256, 0, 2); // Width and height, where 0 means 256
    entry.writeUInt16LE(1, 4); // Planes
    entry.writeUInt16LE(32, 6); // Bits in a pixel
    entry.writeUInt32LE(png.length, 8);
    entry.writeUInt32LE(offset, 12);
    offset += png.length;
  }
  return Buffer.concat([directory, ...images.map(({ png }) => png)]);
}

/** An ICNS file is a chunk that holds a chunk for each image. */
function icnsChunk(type, content) {
  const header = Buffer.alloc(ICNS_HEADER_BYTES);
  header.write(type);
  header.writeUInt32BE(header.length + content.length, type.length);
  return Buffer.concat([header, content]);
}

const folder = join(ROOT, 'build/icons');
mkdirSync(folder, { recursive: true });
const browser = await chromium.launch({ executablePath: findBrowser() });
const page = await browser.newPage();

writeFileSync(join(folder, 'icon.png'), await draw(page, PNG_PIXELS));

const images = [];
for (const pixels of ICO_PIXELS) images.push({ pixels, png: await draw(page, pixels) });
writeFileSync(join(folder, 'icon.ico'), icoFile(images));

const chunks = [];
for (const [type, pixels] of Object.entries(ICNS_PIXELS)) {
  chunks.push(icnsChunk(type, await draw(page, pixels, MAC_MARGIN_PERCENT)));
}
writeFileSync(join(folder, 'icon.icns'), icnsChunk('icns', Buffer.concat(chunks)));

await browser.close();
