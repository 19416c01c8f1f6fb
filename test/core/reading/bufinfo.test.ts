import { expect, test } from 'vitest';
import { BufinfoTracker, parseBufinfo } from '#core/reading/bufinfo';

function block(columns, devices = []) {
  return (
    `00008192\t00000002\t00080007\t00000003\t${columns}\n\twrite fence:lima pp seq 4 signalled\n` +
    `\tAttached Devices:\n${devices.map((device) => `\t${device}\n`).join('')}` +
    `Total ${devices.length} devices attached\n\n`
  );
}

function listing(...blocks) {
  const header = '\nDma-buf Objects:\nsize    \tflags   \tmode    \tcount   \texp_name\n';
  return `${header}${blocks.join('')}\nTotal ${blocks.length} objects, 0 bytes\n`;
}

test.each([
  ['drm', { inode: null, name: null }],
  ['drm\t00000012\t', { inode: 12, name: null }],
  ['drm\t00000012\t<none>', { inode: 12, name: null }],
  ['drm\t00000012\tfront buffer', { inode: 12, name: 'front buffer' }],
])('the columns %j are read', (columns, expected) => {
  expect(parseBufinfo(listing(block(columns, ['13000000.gpu'])))).toEqual([
    { bytes: 8192, exporter: 'drm', devices: ['13000000.gpu'], ...expected },
  ]);
});

test('listings become lives, and one that is cut short frees nothing', () => {
  const events = [];
  const tracker = new BufinfoTracker(({ type, buffer, timeUs }) =>
    events.push([timeUs, type, buffer]),
  );
  tracker.read(listing(block('drm')), 1);
  tracker.read(listing(block('drm', ['vgem']), block('drm')), 2);
  tracker.read(listing().slice(0, 30), 3);
  tracker.read(listing(block('drm')), 4);
  expect(events).toEqual([
    [1, 'buffer.create', 1],
    [2, 'buffer.create', 2],
    [2, 'buffer.hold', 2],
    [4, 'buffer.drop', 2],
    [4, 'buffer.free', 2],
  ]);
});

test("the first layout, of Linux 3.10, has the exporter in front and no device's name", () => {
  const listing = [
    '',
    'Dma-buf Objects:',
    '\texp_name\tsize\tflags\tmode\tcount',
    '\t\tdrivers/gpu/drm/exynos/exynos_drm_dmabuf.c\t02457600\t00000002\t00000007\t00000003',
    '\t\tAttached Devices:',
    '\t\t(null)',
    '',
    '\t\tTotal 1 devices attached',
    '\t\tion\t00004096\t00000002\t00000007\t00000001',
    '\t\tAttached Devices:',
    '',
    '\t\tTotal 0 devices attached',
    '',
    'Total 2 objects, 2461696 bytes',
  ];
  expect(parseBufinfo(listing.join('\n'))).toMatchObject([
    { bytes: 2457600, exporter: expect.stringMatching(/dmabuf.c$/), devices: ['unnamed device'] },
    { bytes: 4096, exporter: 'ion', inode: null, devices: [] },
  ]);
});
