import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FrameReader } from '#electron/board/console/shell/frame-reader';

const frame = (text, kind = ':') => `\x1e${text.length}${kind}${text}\x1f`;
const insert = (text, at, message) => text.slice(0, at) + message + text.slice(at);

function read(stream) {
  const seen = { output: [], replies: [], other: [] };
  const reader = new FrameReader({
    onOutput: (line) => seen.output.push(line),
    onReply: (words) => seen.replies.push(words),
    onOtherLine: (line) => seen.other.push(line),
  });
  for (const byte of Buffer.from(stream, 'latin1')) reader.feed(Uint8Array.of(byte));
  return seen;
}

it('rejoins a kernel log line wherever timestamped messages cut it', () => {
  const text = '[    1.000000] an old line';
  const message = '[  812.000001][   T42] a new line';
  const places = fc.array(fc.nat(frame(text).length), { maxLength: 4 });
  const property = fc.property(places, (cuts) => {
    const fromTheEnd = cuts.toSorted((a, b) => b - a);
    const seen = read(
      fromTheEnd.reduce((cut, at) => insert(cut, at, `${message}\r\n`), frame(text)),
    );
    expect(seen.output).toEqual([{ text, isSure: true }]);
    expect(seen.other).toEqual(cuts.map(() => message));
  });
  fc.assert(property, { seed: 1 });
});

it('rejoins one cut by messages without timestamps from the length', () => {
  const whole = frame('CmaFree: 1024 kB');
  for (let at = 0; at <= whole.length; at++) {
    const { output } = read(insert(whole, at, 'cma: busy\r\nand again\r\n'));
    expect(output.map(({ text }) => text)).toEqual(['CmaFree: 1024 kB']);
  }
});

it('takes neither an echo nor a shortened reply for a reply', () => {
  const reply = frame('id exit 12', '=');
  const { replies } = read(`printf '\\0364=id x\\037'\r\n${reply.replace('12', '1')}${reply}`);
  expect(replies).toEqual([['id', 'exit', '12']]);
});
