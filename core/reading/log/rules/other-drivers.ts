import { OTHER_MMU } from '../../../formats/events/traits';
import { accessOf, deviceOf, hex, type Fact, type Rule } from '../rule';

// The faults and hangs that drivers other than Exynos's and Mali's report, read by their class.

const ADDRESS = String.raw`(?:0x)?(?<address>(?<=0x)[\da-f]{1,16}|[\da-f]{8,16})\b`;
/** A CPU's faults are worded alike, so the line must name an MMU, or an address of one. */
const MMU = String.raw`(?:mmu|iova|\bDMAR\b|IO_PAGE_|\bdart\b)`;
/** "Page fault at 0x…", "context fault: fsr=0x402, iova=0x…", "MMU 0 fault addr 0x…" */
const ANY_FAULT = new RegExp(
  [
    String.raw`(?:(?<![a-z])fault|MMU error)(?![a-z])`,
    // The start of a Mali's message is left to its own rule, which mail may yet complete.
    String.raw`(?<!(?:lima |mali).{0,80})(?:(?<=${MMU}.{0,120})|(?=.{0,120}${MMU}))`,
    String.raw`(?:(?!fault).){0,100}?[ ,(](?:at|for|iova|addr|address|da)(?: ?[=:] ?| )${ADDRESS}`,
  ].join(''),
  'i',
);
const IS_MMU = /mmu|dart|m4u/i;
const DIRECTION = /\b(read|write)\b/i;

function readFault({ groups = {}, input }: RegExpExecArray): Fact[] {
  const speaker = deviceOf(input);
  const isUnit = IS_MMU.test(speaker ?? '') || IS_MMU.test(input.split(' ', 1)[0] ?? '');
  return [
    {
      type: 'mmu.fault',
      mmu: 'sysmmu',
      space: null,
      address: hex(groups.address),
      access: accessOf(DIRECTION.exec(input)?.[1]),
      unit: isUnit ? speaker : null,
      device: isUnit ? null : speaker,
      kind: OTHER_MMU,
    },
  ];
}

/** Not "fault" alone, which every "default" holds. */
const FAULT_KEYS = [' fault', '_FAULT ', 'MMU error'];

function hang(key: string, pattern: RegExp): Rule {
  return { key, pattern, read: ([, unit = null]) => [{ type: 'gpu.timeout', unit }] };
}

export const otherDriverRules: Rule[] = [
  ...FAULT_KEYS.map((key) => ({ key, pattern: ANY_FAULT, read: readFault })),
  // One line for each driver, since the lines of its recovery would count the hang again.
  hang('hung GPU', /recover hung GPU/),
  hang('gpu lockup', /hangcheck detected gpu lockup|GPU lockup \(/),
  hang('GPU HANG', /GPU HANG: ecode/),
  hang('Resetting GPU', /Resetting GPU(?: for hang)?\.$/),
  hang(' timeout, ', /\bring (\S+) timeout, (?:signaled|but soft|last signaled)/),
  hang('Job Hard-Stopped', /JS: Job Hard-Stopped/),
  hang('job timeout', /(?:\[drm\]|\*ERROR\*|\.gpu:) [Jj]ob timeout$/),
];
