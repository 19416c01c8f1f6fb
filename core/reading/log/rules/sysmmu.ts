import { formatHex, KIB, MIB, PAGE_BYTES } from '../../../base/units';
import { accessOf, hex, sequence, type Fact, type OpenReports, type Rule } from '../rule';

const TABLE_ENTRIES = 256;
const TABLE_BYTES = KIB;
const LARGE_PAGE_BYTES = 64 * KIB;
const ENTRY_TYPE_MASK = 0b11;
const SECTION_READ_ONLY = 1 << 15;
const PAGE_READ_ONLY = 1 << 9;

/** Exynos4's System MMUs do not record the direction of a page fault, and "READ" is printed. */
const EXYNOS4_UNIT = /^1(?:0a4|1a[2-6]|1e2|22[267ab]|23[bc]|2a[23]|2e2|36[23])0000\./;

const KINDS = [
  'PAGE',
  'PTW(?: ACCESS)?',
  '(?:TLB )?MULTI-?HIT',
  '(?:SECURITY|ACCESS|PERMISSION)(?: PROTECTION)?',
  'BUS ERROR',
  'CONTEXT',
  'UNKNOWN',
];

const FAULT = sequence(
  /(?:\b(?<unit>[\da-f]{8}\.\w{0,8}mmu\w{0,16}):? (?:(?<master>[\w,.@-]{1,60}): )?)?/,
  /(?:From \[(?<ports>[^\]]{1,80})\],? )?(?:SysMMU )?/,
  /(?:\[?(?<direction>READ|WRITE)\]? )?/,
  new RegExp(`\\b(?<kind>(?:(?<channel>A[RW]) )?(?:${KINDS.join('|')}))`),
  /(?: FAULT)? (?<verb>occurr?ed )?at (?:0x)?(?<address>[\da-f]{1,16})\b/,
  /(?: by '?(?<by>[\w,.@-]{1,60}))?/,
  /(?:'? ?\((?:[Pp]age table|pgtable)(?: base:| @) (?:0x)?(?<base>[\da-f]{1,16}))?/,
);

function readFault({ groups = {} }: RegExpExecArray): Fact[] {
  const { master, ports, direction, kind, channel, verb, address, by, base } = groups;
  // "PAGE FAULT at 0x..." and no more is what any program might print.
  if (!(verb ?? direction ?? groups.unit ?? base)) return [];
  const byUnit = by !== undefined && /mmu/i.test(by);
  const unit = groups.unit ?? (byUnit ? by : null);
  const accessUnreliable = kind === 'PAGE' && direction === 'READ' && EXYNOS4_UNIT.test(unit ?? '');
  return [
    {
      type: 'mmu.fault',
      mmu: 'sysmmu',
      space: null,
      address: hex(address),
      access: accessOf(direction ?? channel),
      ...(accessUnreliable && { accessUnreliable }),
      unit,
      device: master ?? ports ?? (byUnit ? null : by) ?? null,
      kind,
      ...(base !== undefined && { pageTableBase: hex(base) }),
    },
  ];
}

function openFault(reports: OpenReports) {
  const fault = reports.latest('mmu.fault');
  return fault?.mmu === 'sysmmu' ? fault : undefined;
}

function pointsTo(what: string, entry: number, alignment: number, readOnlyBit = 0): string {
  const target = `${what} at ${formatHex(entry - (entry % alignment))}`;
  return entry & readOnlyBit ? `${target}, read-only` : target;
}

/** Decoded as Exynos4 lays entries out. The index into each list is the entry's two low bits. */
function entryMeaning(level: number, entry: number): string {
  const page = pointsTo('page', entry, PAGE_BYTES, PAGE_READ_ONLY);
  const meanings =
    level === 1
      ? [
          null,
          pointsTo('table', entry, TABLE_BYTES),
          pointsTo('section', entry, MIB, SECTION_READ_ONLY),
        ]
      : [null, pointsTo('large page', entry, LARGE_PAGE_BYTES, PAGE_READ_ONLY), page, page];
  return meanings[entry & ENTRY_TYPE_MASK] ?? 'not present';
}

/** From version 5 on, entries hold the address shifted right, so only their type can be read. */
function wideEntryMeaning(level: number, entry: number): string {
  return entryMeaning(level, entry).replace(/ at .*/, '');
}

function addEntry([, levelDigit, digits]: RegExpExecArray, reports: OpenReports): void {
  const fault = openFault(reports);
  if (!fault) return;
  const level = Number(levelDigit);
  const entry = hex(digits);
  const index =
    level === 1
      ? Math.floor(fault.address / MIB)
      : Math.floor(fault.address / PAGE_BYTES) % TABLE_ENTRIES;
  const meaning = (isShifted(entry) ? wideEntryMeaning : entryMeaning)(level, entry);
  const above = fault.walk?.filter((step) => step.level < level) ?? [];
  fault.walk = [...above, { level, index, entry, meaning }];
}

/** No Exynos has memory below this, so an entry that points there must be a shifted one. */
const LOWEST_RAM_ADDRESS = 0x20000000;

function isShifted(entry: number): boolean {
  return entry < LOWEST_RAM_ADDRESS;
}

function range(address: string | undefined, size: string | undefined) {
  return { mmu: 'sysmmu', space: null, address: hex(address), bytes: hex(size) } as const;
}

export const sysmmuRules: Rule[] = [
  { key: 'FAULT ', pattern: FAULT, read: readFault },
  { key: 'BUS ERROR ', pattern: FAULT, read: readFault },
  {
    key: 'able base: ',
    pattern: /(?:[Pp]age )?table base: (?:0x)?([\da-f]{1,16})\b/,
    amend: ([, base], reports) => {
      const fault = openFault(reports);
      if (fault) fault.pageTableBase ??= hex(base);
    },
  },
  { key: ' entry: ', pattern: /Lv([12]) entry: (?:0x)?([\da-f]{1,8})\b/, amend: addEntry },

  // With drm.debug, Exynos DRM prints where each buffer lies and which one is on the screen.
  {
    key: 'dma_addr(',
    pattern: sequence(
      /(?:exynos_drm_(alloc|free)_buf|lowlevel_buffer_(de)?allocate)\b.{0,60}?/,
      /dma_addr\(0x([\da-f]{1,12})\), size\(0x([\da-f]{1,12})\)/,
    ),
    read: ([, action, undone, address, size]) => [
      action === 'free' || undone
        ? { type: 'mmu.unmap', ...range(address, size) }
        : { type: 'mmu.map', ...range(address, size), label: 'GEM buffer' },
    ],
  },
  {
    key: 'start addr = ',
    pattern: sequence(
      /(?:\b(fimd|decon|mixer)_\w{1,30}.{0,30}?)?/,
      /start addr = 0x([\da-f]{1,12}), end addr = 0x[\da-f]+, size = 0x([\da-f]{1,12})/,
    ),
    read: ([, display, address, size]) =>
      display ? [{ type: 'mmu.map', ...range(address, size), label: `${display} scan-out` }] : [],
  },
];
