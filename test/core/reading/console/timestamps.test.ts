import { expect, it } from 'vitest';
import { LineStamper } from '#core/reading/console/timestamps';

function stamp(mode, reads) {
  const stamper = new LineStamper(mode);
  const parts = reads.flatMap(([text, timeMs]) =>
    stamper.stamp(Buffer.from(text, 'latin1'), timeMs),
  );
  return Buffer.concat(parts.map((part) => Buffer.from(part))).toString('latin1');
}

it('stamps a line when its first byte arrives, not when the one before ends', () => {
  const noon = new Date(2020, 0, 1, 12).getTime();
  const reads = [
    ['a\r\n', noon],
    ['b', noon + 1250],
    ['\xff\r\nc', noon + 2000],
  ];
  expect(stamp('first-byte', reads)).toBe(
    '[12:00:00.000] a\r\n[12:00:01.250] b\xff\r\n[12:00:02.000] c',
  );
  expect(stamp('delta', reads)).toBe('[+0.000] a\r\n[+1.250] b\xff\r\n[+0.750] c');
  expect(stamp('off', reads)).toBe('a\r\nb\xff\r\nc');
});

it('puts the stamp after a carriage return that would overwrite it', () => {
  expect(stamp('delta', [['a\n\rb', 0]])).toBe('[+0.000] a\n\r[+0.000] b');
});
