import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LogParser } from '#core/reading/log-parser';
import { KERNEL_PREFIXES, REPORTS, UNTIMED_PREFIXES, WALL_PREFIXES } from './log-samples';
import { factsOf, parse, SEED, withoutPlace } from './support';

const FAILURE = 'cma: cma_alloc: reserved: alloc failed, req-size: 2025 pages, ret: -12';
const ALL_PREFIXES = [...KERNEL_PREFIXES, ...WALL_PREFIXES, ...UNTIMED_PREFIXES];

function stamped(lines) {
  return lines.map((line) => `[   12.500000] ${line}`);
}

function wrap(line, width) {
  const lines = [''];
  for (const word of line.split(/(?<=\S) (?=\S)/)) {
    const last = lines.at(-1);
    if (last && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last ? `${last} ${word}` : word;
  }
  return lines;
}

function stagesOf(...lines) {
  return factsOf(...lines).flatMap((event) => event.stage ?? []);
}

describe.each(REPORTS)('%j', (lines, expected) => {
  test('is one event, placed at its first line', () => {
    expect(factsOf(...stamped(lines))).toMatchObject([{ ...expected, line: 1, timeUs: 12.5e6 }]);
  });

  test('is the same after any prefix', () => {
    const clean = withoutPlace(factsOf(...stamped(lines)));
    for (const prefix of [...ALL_PREFIXES, 'root@origen:~# [   12.500000] ']) {
      expect(withoutPlace(factsOf(...lines.map((line) => prefix + line))), prefix).toEqual(clean);
    }
  });

  test('is the same when mail has wrapped and quoted it', () => {
    const clean = withoutPlace(factsOf(...stamped(lines)));
    for (let width = 62; width <= 80; width++) {
      const wrapped = stamped(lines).flatMap((line) => wrap(line, width));
      const events = factsOf(...wrapped.map((line) => `> ${line}`));
      expect(withoutPlace(events), wrapped.join('\n')).toEqual(clean);
    }
  });
});

describe('lines', () => {
  test.each(ALL_PREFIXES)('lose the prefix %j', (prefix) => {
    const [{ text, untimed, timeUs }, ...rest] = parse([`${prefix}usb 1-1: new device`]);
    expect([text.trim(), rest]).toEqual(['usb 1-1: new device', []]);
    expect(untimed ?? false).toBe(UNTIMED_PREFIXES.includes(prefix));
    if (KERNEL_PREFIXES.includes(prefix)) expect(timeUs).toBe(12.5e6);
  });

  test('keep their level', () => {
    const lines = ['<11>a', 'kern  :warn  : b', '6,1,5,-;c\\x09d', ' SUBSYSTEM=platform'];
    expect(parse(lines)).toMatchObject([{ level: 3 }, { level: 4 }, { level: 6, text: 'c\td' }]);
  });

  test.each([
    [
      ['[23:59:59.500] a', 'b', '[00:00:01.000] c'],
      [0, 0, 1.5],
    ],
    [
      ['Dec 31 23:59:59 h kernel: a', 'Jan  1 00:00:01 h kernel: b'],
      [0, 2],
    ],
    [
      ['[Tue Mar  3 09:00:00 2020] a', '[Wed Mar  4 09:00:01 2020] b'],
      [0, 86401],
    ],
    [
      ['[09:00:00] a', '[09:00:05] [    1.000000] b', '[09:00:07] c'],
      [0, 1, 3],
    ],
    [
      ['[Mar 3 09:15] a', '[  +2.500000] b', '[Mar 3 09:16] c'],
      [0, 2.5, 60],
    ],
  ])('%j are at %j s', (lines, seconds) => {
    expect(parse(lines).map(({ timeUs }) => timeUs / 1e6)).toEqual(seconds);
  });

  test('show what a terminal would', () => {
    expect(parse(['autoboot:  2 \b\b\b 1 ^H^H^H 0 '])[0].text).toBe('autoboot:  0');
  });
});

describe('broken messages', () => {
  const failure = { pages: 2025, error: 'ENOMEM', line: 1 };

  test('are joined wherever a terminal or quoted-printable mail broke them', () => {
    for (let at = 1; at < FAILURE.length; at++) {
      const [head, tail] = [FAILURE.slice(0, at), FAILURE.slice(at)];
      const events = factsOf(`[ 1.000000] ${head}=`, tail);
      expect(events, head).toMatchObject([{ pages: 2025, error: 'ENOMEM' }]);
    }
    const line = `[    1.000000] ${FAILURE}`;
    expect(factsOf(line.slice(0, 80), line.slice(80))).toMatchObject([failure]);
  });

  test('are joined around a message that cut in', () => {
    const [head, tail] = [FAILURE.slice(0, 36), FAILURE.slice(36)];
    const events = factsOf(`[ 1.000000] ${head}[    1.000100] usb 1-1: reset`, tail);
    expect(events).toMatchObject([failure]);
  });

  test('do not claim an errno that was cut off', () => {
    expect(factsOf(FAILURE.slice(0, -10))).toMatchObject([{ pages: 2025, error: 'unknown' }]);
  });

  test('do not list free runs with some missing', () => {
    const [event] = factsOf(FAILURE, 'cma: number of available pages: 3@1=> 9 free of 99 total');
    expect([event.freePages, event.freeRuns]).toEqual([9, undefined]);
  });

  test('do not take in the output that follows them', () => {
    const events = factsOf(`[ 1.000000] ${FAILURE}`, '3 files', '[ 2.000000] Machine: A', 'ok');
    expect(events).toMatchObject([failure, { model: 'A' }]);
  });
});

test.each([
  'After a minute I get Kernel panic - not syncing: Fatal exception',
  'Subject: Kernel panic - not syncing: Attempted to kill init!',
  `It says "${FAILURE}" and stops.`,
  `I see ${FAILURE}`,
  '+\tpr_emerg("Kernel panic - not syncing: %s\\n", buf);',
  'The lima job timeout is gone with this patch.',
  'mmap1 0 INFO : page fault occurred at 0x48002000',
  'player[412]: page fault at 0x00001000',
  'WARNING: Caches not enabled',
  'Reserved memory: created DMA memory pool at 0x7f800000, size 8 MiB',
  'Last login: today',
])('%j reports nothing', (line) => {
  expect(factsOf(line)).toEqual([]);
});

describe('boots', () => {
  const boot = [
    'U-Boot SPL 2020.01 (Jan 07 2020 - 10:00:00)',
    'U-Boot 2020.01 (Jan 07 2020 - 10:00:00) for ORIGEN',
    'reading uboot.env',
    'Hit any key to stop autoboot:  0',
    '## Booting kernel from Legacy Image at 40007000 ...',
    'Starting kernel ...',
    'Uncompressing Linux... done, booting the kernel.',
    ...stamped([
      'Booting Linux on physical CPU 0x900',
      'Linux version 6.1.0 (me@desk) #1 SMP',
      'cma: Reserved 32 MiB at 0x7e000000',
      'devtmpfs: initialized',
      'VFS: Mounted root (ext4 filesystem) on device 179:2.',
      'Freeing unused kernel image (initmem) memory: 1024K',
      'Run /sbin/init as init process',
    ]),
    'origen login: ',
  ];
  const stages = 'u-boot autoboot load handover kernel drivers root init login'.split(' ');

  test('pass each stage once, and start again', () => {
    expect(stagesOf(...boot, 'origen login: ', ...boot)).toEqual([...stages, ...stages]);
    expect(factsOf(...boot, ...boot).filter(({ type }) => type === 'cma.area')).toHaveLength(2);
  });

  test('start again without a boot loader, however early the last one died', () => {
    const early = boot.slice(7, 9);
    expect(stagesOf(...early, ...early, early[1])).toEqual(['kernel', 'kernel', 'kernel']);
  });

  test('take the last of several unnamed areas as the default', () => {
    const areas = ['43000000', '51000000', '6d800000'];
    const events = factsOf(...areas.map((base) => `cma: CMA: reserved 32 MiB at ${base}`));
    expect(events.map(({ area, isDefault }) => [area, isDefault])).toEqual([
      ['cma@43000000', undefined],
      ['cma@51000000', undefined],
      [null, true],
    ]);
  });
});

describe('properties', () => {
  const reports = fc.array(fc.constantFrom(...REPORTS.map(([lines]) => stamped(lines))));

  test('a flush after any line loses no event, repeats none and changes none', () => {
    const property = fc.property(reports, fc.infiniteStream(fc.boolean()), (picked, pauses) => {
      const [events, copies] = [[], []];
      const parser = new LogParser((event) => {
        events.push(event);
        copies.push(structuredClone(event));
      });
      for (const line of picked.flat()) {
        parser.pushLine(line);
        if (pauses.next().value) parser.flush();
      }
      parser.flush();
      parser.flush();
      const outline = (all) => all.map(({ type, line }) => [type, line]);
      expect(outline(events)).toEqual(outline(parse(picked.flat())));
      expect(events).toEqual(copies);
    });
    fc.assert(property, SEED);
  });

  test('damaged lines give valid events, in order', () => {
    const whole = fc.constantFrom(...REPORTS.flatMap(([lines]) => lines));
    const noise = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('9'.repeat(30), '-'));
    const damaged = fc
      .tuple(fc.constantFrom(...ALL_PREFIXES), whole, fc.nat(120), fc.nat(3), noise)
      .map(([prefix, text, at, lost, added]) => {
        const line = prefix + text;
        return line.slice(0, at) + added + line.slice(at + lost);
      });
    const property = fc.property(fc.array(damaged, { minLength: 5 }), (lines) => {
      const numbers = parse(lines).flatMap(({ type, line }) => (type === 'log.line' ? line : []));
      expect([...new Set(numbers)]).toEqual(lines.map((_, index) => index + 1));
    });
    fc.assert(property, { ...SEED, numRuns: 500 });
  });
});

test('a blank line ends the message of a panic', () => {
  const message = 'Attempted to kill init! exitcode=0x0000000b';
  const lines = [
    ...stamped([`Kernel panic - not syncing: ${message}`]),
    '',
    'Does anyone know why?',
  ];
  expect(factsOf(...lines)).toMatchObject([{ type: 'kernel.panic', message }]);
});
