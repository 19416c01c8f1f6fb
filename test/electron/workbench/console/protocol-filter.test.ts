import { expect, test } from 'vitest';
import { ProtocolFilter } from '#electron/workbench/console/protocol-filter';

function start() {
  const filter = new ProtocolFilter();
  const pass = (text) =>
    [...Buffer.from(text)].map((byte) => Buffer.from(filter.pass(Buffer.of(byte)))).join('');
  expect(pass('/ # ')).toBe('/ # ');
  filter.noteSent(" _ob_add 1 0 27 'grep Cma /proc/meminfo; echo'\n");
  return { pass, reveal: () => String(Buffer.from(filter.reveal())) };
}

const ECHO = " _ob_add 1 0 27 'grep Cma /pr\r\r\noc/meminfo; echo'\r\n";

test('echoes, frames and prompts leave no trace', () => {
  const { pass, reveal } = start();
  expect(pass(`${ECHO}\x1e5=1 has\x1f\r\r\n/ # ^C\r\n/ # \x1b[6n`)).toBe('');
  expect(reveal()).toBe('');
  expect(pass('typed')).toBe('typed');
});

test("the kernel's lines pass, stamped or not, and the prompt follows them", () => {
  const { pass, reveal } = start();
  const cut = '\x1e6:out[    5.000000] in a frame\r\nput\x1f\r\n';
  expect(pass(`${ECHO}${cut}Kernel panic - not syncing: bare\r\n/ # `)).toBe(
    '\r\n[    5.000000] in a frame\r\nKernel panic - not syncing: bare\r\n',
  );
  expect(reveal()).toBe('/ # ');
});
