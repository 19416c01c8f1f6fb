import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { listLinuxPorts, listPorts } from '#electron/board/console/list-ports';
import { temporaryFolder } from '#test/support/temporary-folder';

it('lists lasting names first, and leaves out virtual terminals and absent UARTs', async () => {
  const root = temporaryFolder();
  const place = (path) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  const files = {
    'dev/ttyUSB0': '',
    'sys/usb/manufacturer': 'FTDI\n',
    'sys/usb/product': 'FT232R\n',
    'sys/usb/interface/ttyUSB0/uevent': '',
    'sys/class/tty/tty1/uevent': '',
    'sys/class/tty/ttyS0/device/uevent': '',
    'sys/class/tty/ttyS0/type': '4\n',
    'sys/class/tty/ttyS1/device/uevent': '',
    'sys/class/tty/ttyS1/type': '0\n',
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(place(path), text);
  symlinkSync(place('sys/usb/interface/ttyUSB0'), place('sys/class/tty/ttyUSB0/device'));
  symlinkSync('../../ttyUSB0', place('dev/serial/by-id/usb-FTDI'));

  expect(await listLinuxPorts(root)).toEqual([
    {
      path: place('dev/serial/by-id/usb-FTDI'),
      device: place('dev/ttyUSB0'),
      description: 'FTDI FT232R',
    },
    { path: place('dev/ttyS0'), device: place('dev/ttyS0'), description: null },
  ]);
  expect(await listLinuxPorts(temporaryFolder())).toEqual([]);
});

it.for([
  [
    'win32',
    { path: 'COM3', manufacturer: 'FTDI', friendlyName: 'USB Serial (COM3)' },
    'COM3',
    'USB Serial (COM3)',
  ],
  ['darwin', { path: '/dev/tty.usbserial-1', manufacturer: 'FTDI' }, '/dev/cu.usbserial-1', 'FTDI'],
])(
  'on %s, lists a port under the name that users know',
  async ([platform, listed, path, description]) => {
    const loadBinding = async () => ({ list: async () => [listed] });
    expect(await listPorts({ platform, loadBinding })).toEqual([
      { path, device: path, description },
    ]);
  },
);
