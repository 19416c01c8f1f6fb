import { expect, test } from 'vitest';
import { ConsoleReader } from '#electron/workbench/console/console-reader';
import { reconcile } from '#test/support/events';

test('what cannot be parsed in time becomes a gap, and later lines keep their numbers', () => {
  const events = [];
  const reader = new ConsoleReader((event) => events.push(event), 0, 1000);
  reader.add(Buffer.from('flood\n'.repeat(200)), 10);
  reader.add(Buffer.from('Kernel panic - not syncing: at last\n'), 30);
  expect(events.map(({ type }) => type)).toEqual(['gap']);
  reader.drain();
  expect(events).toMatchObject([
    { type: 'gap', timeUs: 30_000, durationUs: 20_000 },
    { type: 'log.line', line: 201 },
    { type: 'kernel.panic', line: 201 },
  ]);
});

test.each([
  ['its clock', '[   19.000000] usb 1-1: new device\n', 1],
  ['its greeting', '[    0.000000] Booting Linux on physical CPU 0x900\n', 1],
  ['nothing, when old messages are listed', '~ # dmesg | tail -1\n[   19.000000] usb\n~ # \n', 0],
])('a restart shows on a console by %s', (_, text, restarts) => {
  const events = [];
  const reader = new ConsoleReader((event) => events.push(event), 0);
  reader.add(Buffer.from('[    0.000000] Booting Linux on physical CPU 0x900\n'), 0);
  reader.add(Buffer.from('[   50.000000] random: crng init done\n'), 50_000);
  reader.add(Buffer.from(text), 90_000);
  reader.drain();
  expect(reconcile(events).filter(({ type }) => type === 'boot.begin')).toHaveLength(restarts);
});
