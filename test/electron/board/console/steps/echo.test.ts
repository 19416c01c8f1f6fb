import { expect, test } from 'vitest';
import { isEcho } from '#electron/board/console/steps/echo';

/** The match is the part of the output between « and ». */
test.for([
  ['echo done\r', 'echo «done»\n', true],
  ['echo done; sync\r', 'echo «done»; sy', true],
  ['sleep 1; echo done\r', 'sleep 1; ec\nho «done»\n', true],
  ['echo done\r', 'ec[    1.000000] usb 1-1: new device\nho «done»\n', true],
  ['sleep 1\recho done\r', 'sleep 1\necho done\n/ # echo «done»\n', true],
  ['echo done\r', 'echo done\n«done»\n', false],
  ['echo done\r', '«done»\n', false],
  ['hello\r', 'hello\n«hello»\n', false],
  ['reboot\r', 'reboot\n/ # [    9.000000] «reboot»: Restarting system\n', false],
  ['h', '«help»', false],
  ['\r', '«\n»', false],
])('after sending %j, %j is an echo: %s', ([sent, output, expected]) => {
  const [before, found, after] = output.split(/[«»]/);
  expect(isEcho(sent, { before, found, after })).toBe(expected);
});
