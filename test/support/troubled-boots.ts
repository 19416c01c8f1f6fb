import fc from 'fast-check';
import { KNOWN_MESSAGES } from '#core/reading/messages/known-messages';
import { REPORTS } from '#test/core/reading/log-samples';

// Made-up boots with every kind of trouble. A trouble is a list of [seconds after its start, text].

const together = (texts) => texts.map((text) => [0, text]);
const repeated = (count, everySeconds, linesOf) =>
  Array.from({ length: count }, (_, index) =>
    linesOf(index).map(([after, text]) => [index * everySeconds + after, text]),
  ).flat();

const failure = (pages) =>
  `cma: cma_alloc: reserved: alloc failed, req-size: ${pages} pages, ret: -12`;

/** As `tp_printk` prints them. */
const buffers = (count) =>
  repeated(count, 4, (index) => {
    const pfn = (0x70000 + 512 * index).toString(16);
    return [[0, `cma_alloc_finish: name=reserved pfn=0x${pfn} page=e7f01000 count=512 align=8`]];
  });
const slowJobs = (count) =>
  repeated(count, 0.1, (index) => {
    const fence = `fence=c41f${(0x1000 + 64 * index).toString(16)}`;
    const job = `entity=c2000100, id=${index}, ${fence}, ring=pp, job count:0, hw job count:1`;
    return [
      [0, `drm_run_job: ${job}`],
      [0.09, `drm_sched_process_job: ${fence} signaled`],
    ];
  });

export const MALI_FAULT =
  'lima 13000000.gpu: mmu page fault at 0x4000 from bus id 0 of type read on ppmmu0';
export const TIMEOUT = '[drm:lima_sched_timedout_job [lima]] *ERROR* lima job timeout';
export const TROUBLES = { failure, buffers, slowJobs };

/** Those that explain, excuse or add up to each other, which a draw from all would seldom pair. */
const RELATED = [
  ...[
    MALI_FAULT,
    TIMEOUT,
    'lima 13000000.gpu: mmu command 2 timeout',
    failure(600),
    failure(40_000),
    'cma: Failed to reserve 512 MiB',
    'alloc_contig_range: [70100, 70200) PFNs busy',
    's5p-mfc 13400000.codec: dma_alloc_coherent of size 2457600 failed',
    'I/O error, dev mmcblk0, sector 8192 op 0x0:(READ)',
    'EXT4-fs error (device mmcblk0p2): ext4_lookup:1855: inode #2: deleted inode',
    'INFO: task sync:412 blocked for more than 120 seconds.',
    'Kernel panic - not syncing: hung_task: blocked tasks',
    'frob 12c30000.frob: timed out waiting for the widget',
    'frob: probe of 12c30000.frob failed with error -5',
    'platform 12c30000.frob: Driver frob requests probe deferral',
  ].map((text) => together([text])),
  ...[4, 9].map(buffers),
  ...[3, 8].map(slowJobs),
];

const trouble = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...RELATED) },
  fc.constantFrom(...REPORTS.map(([texts]) => together(texts))),
  fc.constantFrom(...KNOWN_MESSAGES.map(({ example }) => together([example]))),
);

const GREETING = [0, 'Booting Linux on physical CPU 0x900'];
const OPENINGS = {
  loader: [
    'U-Boot 2023.01 (Jan 01 2023 - 00:00:00 +0000) for ORIGEN',
    'Starting kernel ...',
    GREETING,
  ],
  kernel: [GREETING],
  clock: [[0, 'random: crng init done']],
};

export function stamped(lines) {
  return lines.map((line) =>
    typeof line === 'string' ? line : `[${line[0].toFixed(6).padStart(12)}] ${line[1]}`,
  );
}

function linesOf({ opening, cmaMib, early, late }) {
  let seconds = 1;
  const inTurn = (troubles) =>
    troubles.flatMap(([pause, lines]) => {
      const start = seconds + pause;
      seconds = start + lines.at(-1)[0];
      return lines.map(([after, text]) => [start + after, text]);
    });
  return stamped([
    ...OPENINGS[opening],
    ...(cmaMib ? [[0, `cma: Reserved ${cmaMib} MiB at 0x70000000`]] : []),
    ...inTurn(early),
    [++seconds, 'Run /sbin/init as init process'],
    ...inTurn(late),
    [seconds + 1, 'reboot: Restarting system'],
  ]);
}

const troubles = (maxLength) =>
  fc.array(fc.tuple(fc.constantFrom(0, 1, 40), trouble), { maxLength });

/** The lines of one boot, which starts with its loader, with its kernel, or with only its clock. */
export const troubledBoot = fc
  .record({
    opening: fc.constantFrom(...Object.keys(OPENINGS)),
    cmaMib: fc.constantFrom(0, 32, 128),
    early: troubles(1),
    late: troubles(3),
  })
  .map(linesOf);
