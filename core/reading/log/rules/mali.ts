import type { WalkLevel } from '../../../formats/events/graphics';
import { formatHex } from '../../../base/units';
import { accessOf, deviceOf, hex, sequence, type Fact, type OpenReports, type Rule } from '../rule';

const DIRECTORY_SHIFT = 22;
const TABLE_SHIFT = 12;
const TABLE_ENTRIES = 1024;

function openFault(reports: OpenReports) {
  const fault = reports.latest('mmu.fault');
  return fault?.mmu === 'mali' ? fault : undefined;
}

function addWalkLevel(reports: OpenReports, step: Omit<WalkLevel, 'index'>): void {
  const fault = openFault(reports);
  if (!fault) return;
  const shift = step.level === 1 ? DIRECTORY_SHIFT : TABLE_SHIFT;
  const index = (fault.address >>> shift) % TABLE_ENTRIES;
  const above = fault.walk?.filter(({ level }) => level < step.level) ?? [];
  fault.walk = [...above, { ...step, index }];
}

function pageMeaning(address: string | undefined, state = ''): string {
  if (address === undefined || state.includes('not present')) return 'not present';
  const readable = /readable|rw/.test(state);
  const writable = /writable|rw/.test(state);
  const page = `page at ${formatHex(hex(address))}`;
  if (readable) return `${page}, ${writable ? 'read-write' : 'read-only'}`;
  return `${page}, ${writable ? 'write-only' : 'no access'}`;
}

function fault(address: string | undefined, text: string) {
  const device = deviceOf(text);
  return { type: 'mmu.fault', mmu: 'mali', space: null, address: hex(address), device } as const;
}

const FAULT_DETAILS = /at (?:0x)?([\da-f]{1,8}) from bus id(?: \d+ of type (read|write))?/;

const faultRules: Rule[] = [
  {
    key: 'age fault at ',
    pattern: sequence(/\b(\w{0,2}mmu\w{0,8}) page fault /, FAULT_DETAILS, /(?: on (\w+))?/),
    read: ({ 1: subject = '', 2: address, 3: access, 4: unit, input }) => [
      {
        ...fault(address, input),
        access: accessOf(access),
        // lima takes the direction from a register that does not hold it.
        accessUnreliable: true,
        unit: unit ?? (subject === 'mmu' ? null : subject),
      },
    ],
  },
  {
    key: 'age fault detected at ',
    pattern: sequence(
      // Rockchip's IOMMU driver borrowed the sentence.
      /(?:Mali p|(?<!(?:IO|SYS)MMU: ?)P)age fault detected /,
      FAULT_DETAILS,
      /(?: on (Mali-?\d+ (?:\w+ )?MMU(?: for [GP]P(?: ?\d\b)?)?|\S+))?/,
    ),
    read: ({ 1: address, 2: access, 3: unit, input }) => [
      { ...fault(address, input), access: accessOf(access), unit: unit ?? null },
    ],
  },
  {
    // Midgard and later, under panfrost or ARM's driver.
    key: 'Unhandled Page fault',
    pattern: /Unhandled Page fault in (AS\d+) at VA 0x([\dA-Fa-f]{1,16})/,
    read: ({ 1: unit = null, 2: address, input }) => [
      { ...fault(address, input), access: null, unit },
    ],
  },
  {
    key: 'access type 0x',
    pattern: /access type 0x\d: (READ|WRITE)/,
    amend: ([, access], reports) => {
      const open = openFault(reports);
      if (open) open.access ??= accessOf(access);
    },
  },
];

const walkRules: Rule[] = [
  {
    key: 'Active page directory',
    pattern: /Active page directory at 0x([\dA-Fa-f]{1,8})/,
    amend: ([, base], reports) => {
      const open = openFault(reports);
      if (open) open.pageTableBase = hex(base);
    },
  },
  {
    key: 'DTE entry: ',
    pattern: /DTE entry: PTE at 0x([\da-f]{1,8}) marked as (not )?present/,
    amend: ([, table, absent], reports) => {
      const meaning = absent ? 'not present' : `table at ${formatHex(hex(table))}`;
      addWalkLevel(reports, { level: 1, entry: null, meaning });
    },
  },
  {
    key: 'PTE entry: ',
    pattern: /PTE entry: (?:Not present|Page at 0x([\da-f]{1,8}), ((?:not )?present(?: \w+able)*))/,
    amend: ([, page, state], reports) =>
      addWalkLevel(reports, { level: 2, entry: null, meaning: pageMeaning(page, state) }),
  },
  {
    key: 'present: ',
    pattern: /MMU: [\da-f]{8}: Page table (not )?present: ([\da-f]{8})/,
    amend: ([, absent, digits], reports) => {
      const entry = hex(digits);
      const table = entry - (entry % (1 << TABLE_SHIFT));
      const meaning = absent ? 'not present' : `table at ${formatHex(table)}`;
      addWalkLevel(reports, { level: 1, entry, meaning });
    },
  },
  {
    key: 'PTE: ',
    pattern: /PTE: ([\da-f]{8}), page ([\da-f]{8}) is (rw|not present)/,
    amend: ([, entry, page, state], reports) =>
      addWalkLevel(reports, { level: 2, entry: hex(entry), meaning: pageMeaning(page, state) }),
  },
];

function timeout(unit: string | undefined): Fact[] {
  return [{ type: 'gpu.timeout', unit: unit?.toLowerCase() ?? null }];
}

const timeoutRules: Rule[] = [
  {
    key: ' job timeout',
    pattern: /(?:\*ERROR\*|\.(?:gpu|mali):) (?:lima|([gp]p\w{0,8})) job timeout|^lima job timeout$/,
    read: ([, unit]) => timeout(unit),
  },
  {
    key: 'SW-Timeout',
    pattern: /(Mali GP|M200): SW-Timeout/,
    read: ([, core]) => timeout(core === 'M200' ? 'pp' : 'gp'),
  },
  {
    key: ': Job ',
    pattern: sequence(
      /(?:Executor|Mali) (GP|PP|group): Job \d+ (?:Timeout|timed out)/,
      /(?: on (?:core )?\S*?(PP\d))?/,
    ),
    read: ([, kind, core]) => timeout(core ?? (kind === 'group' ? 'gp' : kind)),
  },
  {
    key: 'sched timeout',
    pattern: /gpu sched timeout, (js=\d)/,
    read: ([, slot]) => timeout(slot),
  },
  {
    key: ' task error',
    pattern: /\b([gp]p)\d? task error /,
    amend: ([, unit = null], reports) => {
      const open = reports.latest('gpu.timeout');
      if (open) open.unit ??= unit;
    },
  },
  {
    key: 'task state from ',
    pattern: /fail to save task state from (.{1,16}) pid \d/,
    amend: ([, task], reports) => {
      const open = reports.latest('gpu.timeout');
      if (open) open.task ??= task;
    },
  },
];

export const maliRules = [...faultRules, ...walkRules, ...timeoutRules];
