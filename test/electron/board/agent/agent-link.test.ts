import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AgentLink } from '#electron/board/agent/agent-link';
import { checksum, escapeInParts, formatRequest } from '#electron/board/agent/wire';

/** Keeps the probe's rules, and answers each request with two lines of data and its reply. */
function modelProbe(writeLine) {
  const history = [];
  const executed = [];
  const seal = (body) => `${body}*${checksum(body)}`;
  const hex = (value) => value.toString(16);
  function send(message) {
    history.push(seal(`@${hex(history.length + 1)} ${message}`));
    writeLine(history.at(-1));
  }
  function receive(line) {
    const [body] = line.split('*');
    if (line !== seal(body)) return;
    const [number, acknowledged, op, value] = body.slice(1).split(' ');
    if (op === 'status')
      writeLine(seal(`@0 status ${hex(history.length)} ${hex(executed.length)}`));
    if (op === 'resend')
      history.slice(parseInt(acknowledged, 16), parseInt(value, 16)).forEach(writeLine);
    if (parseInt(number, 16) !== executed.length + 1) return;
    executed.push(parseInt(value, 16));
    for (const message of ['more :a~', `data ${value} :b%0a`, `done ${value}`]) send(message);
  }
  return { receive, executed };
}

const FATES = {
  whole: (line) => [line],
  lost: () => [],
  doubled: (line) => [line, line],
  cut: (line) => [`${line.slice(0, 5)}[ 1.000000] usb`, line.slice(5)],
  flipped: (line) => [line.replace(/\d/, (digit) => String(9 - digit))],
};

test('whatever befalls the lines, each request runs once and each message comes once', async () => {
  const fates = fc.array(fc.constantFrom(...Object.values(FATES)), { maxLength: 150, size: 'max' });
  const property = fc.asyncProperty(fates, async (pending) => {
    const inFlight = [];
    const post = (deliver) => (line) => {
      for (const one of (pending.pop() ?? FATES.whole)(line)) inFlight.push(() => deliver(one));
    };
    const data = [];
    const probe = modelProbe(post((line) => link.receive(line)));
    const link = new AgentLink({
      writeLine: post(probe.receive),
      windowLines: 8,
      onMessage: ({ kind, values, text }) => kind === 'data' && data.push(`${values} ${text}`),
      onSilence: () => {},
    });
    const numbers = [...Array(12).keys()];
    const replies = numbers.map((number) => link.request('step', [number]));
    for (let tick = 0; tick < 2000; tick++) {
      while (inFlight.length) inFlight.shift()();
      link.tick();
    }
    expect(probe.executed).toEqual(numbers);
    expect(data).toEqual(numbers.map((number) => `${number} a b\n`));
    expect((await Promise.all(replies)).map(({ values }) => values[0])).toEqual(numbers);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a probe that says nothing is given up', () => {
  let silences = 0;
  const link = new AgentLink({ writeLine() {}, windowLines: 8, onSilence: () => silences++ });
  for (let tick = 0; tick < 1000; tick++) link.tick();
  expect(silences).toBe(1);
});

test('any text travels in short printable lines, which a shell takes for comments', () => {
  const property = fc.property(fc.string({ unit: 'binary', size: 'large' }), (text) => {
    for (const escapedText of escapeInParts(text)) {
      const request = { op: 'memory.pressure', values: [2 ** 52, -1, 2 ** 40], escapedText };
      expect(formatRequest(2 ** 31, 2 ** 31, request)).toMatch(/^#[ -~]{1,254}$/);
    }
  });
  fc.assert(property, { seed: 1 });
});
