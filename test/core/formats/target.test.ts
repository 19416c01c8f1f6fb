import { expect, test } from 'vitest';
import { parseConsoleTarget, parseTarget } from '#core/formats/target';

test.each([
  ['sim', { kind: 'sim' }],
  ['ssh://board', { kind: 'ssh', host: 'board' }],
  ['192.168.0.7', { kind: 'ssh', host: '192.168.0.7' }],
  ['root@fe80::1%lo', { kind: 'ssh', user: 'root', host: 'fe80::1%lo' }],
  ['fe80::1%eth0', { kind: 'ssh', host: 'fe80::1%eth0' }],
  ['ssh://[fe80::1%25lo]:2222', { kind: 'ssh', host: 'fe80::1%lo', port: 2222 }],
  ['ssh://linaro@[::1]:2222', { kind: 'ssh', user: 'linaro', host: '::1', port: 2222 }],
  [
    'serial:/dev/serial/by-path/pci-0000:00:14.0',
    { kind: 'serial', path: '/dev/serial/by-path/pci-0000:00:14.0' },
  ],
  ['linaro@origen', { kind: 'ssh', user: 'linaro', host: 'origen' }],
  ['COM3', { kind: 'serial', path: 'COM3' }],
  ['tcp://lab:7001', { kind: 'tcp', host: 'lab', port: 7001 }],
  ['telnet://lab', { kind: 'tcp', host: 'lab', port: 23, protocol: 'telnet' }],
  ['rfc2217://[::1]:7001', { kind: 'tcp', host: '::1', port: 7001, protocol: 'rfc2217' }],
])('%s is a target', (address, target) => {
  expect(parseTarget(address)).toEqual(target);
});

test.each([
  ['board', 'is not a target'],
  ['origen', 'write ssh://origen'],
  ['serial:', 'is not a target'],
  ['tcp://lab', 'needs a port'],
  ['rfc2217://lab', 'needs a port'],
  ['ssh://board:70000', 'from 1 to 65535'],
])('%s is refused', (address, cause) => {
  expect(() => parseTarget(address)).toThrow(cause);
});

test('a password in an address is refused without being repeated', () => {
  expect(() => parseTarget('ssh://root:hunter2@board')).toThrow(
    /^(?!.*hunter2).*must not hold a password/,
  );
});

test.each([
  ['lab.example:7001', { kind: 'tcp', host: 'lab.example', port: 7001 }],
  ['[::1]:7001', { kind: 'tcp', host: '::1', port: 7001 }],
  ['serial:1', { kind: 'serial', path: '1' }],
  ['./usb-0:1', { kind: 'serial', path: './usb-0:1' }],
])('%s is a console', (address, target) => {
  expect(parseConsoleTarget(address)).toEqual(target);
});
