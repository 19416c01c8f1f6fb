import { describe, expect, test } from 'vitest';
import { readLookup } from '#core/reading/messages/lookups';
import { GOOD_BOOT, kernelStart } from '#test/core/analysis/boot/boot-logs';
import { parse } from '#test/core/reading/support';
import { at, bootsOf, findingsOfLog, kinds, textsOf, verdicts } from './support';

const UP_TO_INIT = GOOD_BOOT.slice(0, -1);

test.each([
  ['rk_iommu ff8f3f00.iommu: Page fault at 0x00000000007e9000 of type write', 0x7e9000, 'write'],
  [
    'sun50i-iommu 30f0000.iommu: Page fault for 0x0000000000400000 (master 1, dir rd)',
    0x400000,
    null,
  ],
  [
    'arm-smmu 15000000.iommu: Unhandled context fault: fsr=0x402, iova=0x9c001000, fsynr=0x1, cb=5',
    0x9c001000,
    null,
  ],
  [
    'mtk-iommu 10205000.iommu: fault type=0x5 iova=0x3fe00000 pa=0x0 larb=0 port=1 layer=1 read',
    0x3fe00000,
    'read',
  ],
  ['ipmmu-vmsa febd0000.mmu: Unhandled fault: status 0x00000101 iova 0x7f900000', 0x7f900000, null],
  [
    'DMAR: [DMA Read NO_PASID] Request device [00:02.0] fault addr 0x7c000000 [fault reason 0x06]',
    0x7c000000,
    'read',
  ],
  [
    'nvme 0000:01:00.0: AMD-Vi: Event logged [IO_PAGE_FAULT domain=0x000c address=0xfe000 flags=0x0020]',
    0xfe000,
    null,
  ],
  [
    '*** gpu fault: ttbr0=0000000102000000 iova=0000000001070000 dir=WRITE type=TRANSLATION',
    0x1070000,
    'write',
  ],
  ['v3d fec00000.v3d: MMU error from client L2T (0) at 0x3a1000, pte invalid', 0x3a1000, null],
  ['IOMMU:Page fault detected at 0x81000 from bus id 1 of type read on vop', 0x81000, 'read'],
])('%j is a fault', (text, address, access) => {
  expect(parse(at(90, text)).filter(({ type }) => type === 'mmu.fault')).toMatchObject([
    { address, access },
  ]);
  expect(kinds(findingsOfLog(...at(90, text)))).toEqual(['fault.unmapped']);
});

test("an oops after another IOMMU's fault is a bug of its own", () => {
  const lines = at(
    90,
    'rk_iommu ff8f3f00.iommu: Page fault at 0x007e9000 of type read',
    'Unable to handle kernel NULL pointer dereference at virtual address 00000014',
  );
  expect(kinds(findingsOfLog(...lines))).toEqual(['fault.unmapped', 'crash.oops']);
});

test.each([
  ['gpu.timeout', 'etnaviv-gpu 130000.gpu: recover hung GPU!'],
  [
    'gpu.timeout',
    'msm 1a00000.mdss: [drm:hangcheck_handler] *ERROR* A306: hangcheck detected gpu lockup rb 0!',
    'msm 1a00000.mdss: [drm:recover_worker] *ERROR* A306: hangcheck recover!',
  ],
  ['gpu.timeout', 'v3d fec00000.v3d: [drm:v3d_reset [v3d]] *ERROR* Resetting GPU for hang.'],
  ['gpu.timeout', 'i915 0000:00:02.0: [drm] GPU HANG: ecode 9:1:85dffffb, in player [412]'],
  [
    'gpu.timeout',
    '[drm:amdgpu_job_timedout [amdgpu]] *ERROR* ring gfx timeout, signaled seq=7, emitted seq=9',
    'amdgpu 0000:03:00.0: amdgpu: GPU reset begin!',
  ],
  [
    'gpu.timeout',
    'mali 11800000.mali: JS: Job Hard-Stopped (took more than 50 ticks at 100 ms/tick)',
    'mali 11800000.mali: error detected from slot 0, job status 0x00000004 (TERMINATED)',
  ],
  ['gpu.hang', 'acme-gfx 14000000.gpu: engine 2 hung, restarting it'],
  [
    'gpu.job-error',
    'mali 11800000.mali: t6xx: GPU fault 0x58 from job slot 0',
    'mali 11800000.mali: Resetting GPU (allowing up to 500 ms)',
  ],
  ['gpu.timeout', 'powervr fd00000.gpu: Job timeout'],
  ['probe.missing-resource', 'dw-mipi-dsi ff960000.dsi: Unable to get pll reference clock: -2'],
  ['gpu.reset-failed', 'panfrost 11800000.gpu: AS_ACTIVE bit stuck'],
  [
    'device.dsi-timeout',
    'dw-mipi-dsi ff960000.dsi: failed to wait for phy lock state',
    'panel-acme ff960000.dsi.0: failed to send the init sequence: -110',
    '[drm] *ERROR* [CRTC:37:crtc-0] flip_done timed out',
  ],
  [
    'power.regulator-failed',
    's3c-i2c 13860000.i2c: timeout waiting for bus idle',
    'cpufreq: exynos_cpufreq_scale: failed to set cpu voltage to 1200000: -110',
    'cpufreq: __target_index: Failed to change cpu frequency: -110',
  ],
  [
    'power.domain-failed',
    "rockchip-pm-domain ff310000.power-management: failed to get ack on domain 'gpu', val=0x0",
  ],
  [
    'storage.card-busy',
    'dwmmc_rockchip fe320000.mmc: Busy; trying anyway',
    'mmc_host mmc0: Timeout sending command (cmd 0x202000 arg 0x0 status 0x80202000)',
  ],
  [
    'cma.unexplained',
    'acme-isp 12000000.isp: unable to allocate 8 MiB from CMA',
    'acme-isp 12000000.isp: no memory for frames',
  ],
  ['probe.missing-resource', 'acme 1-0044: error -ENOENT: cannot get the vdd regulator'],
])('%s is one finding: %j', (kind, ...lines) => {
  expect(kinds(findingsOfLog(...at(90, ...lines)))).toEqual([kind]);
});

test.each([
  'iommu: Default domain type: Translated at 0x10000000',
  'mali 11800000.mali: GPU identified as 0x0620 r0p1 status 0',
  'msm_dsi 1a98000.dsi: set timeout 20 ms',
  'lima 13000000.gpu: hang detection is on',
  'acme 1-0044: failed to get clock: -517',
])('%j is no finding', (text) => {
  expect(findingsOfLog(...UP_TO_INIT, ...at(4, text))).toEqual([]);
});

test.each([
  ['ERROR: could not get clock /soc/isp@12000000:mpll(4)', 'clock', 'mpll'],
  ['lima 13000000.gpu: get bus clk failed -2', 'clock', 'bus'],
  ["acme 1-0044: Failed to get supply 'vdd_io': -19", 'supply', 'vdd_io'],
  ['acme 1-0044: devm_clk_get() failed', 'clock', undefined],
  ['acme 1-0044: unable to get the usb2 phy', 'phy', 'usb2'],
  ['acme 1-0044: failed to get reset gpio', 'gpio', 'gpio'],
  ['acme 1-0044: failed to get clock rate', undefined, undefined],
])('%j is a lookup of a %s', (text, kind, name) => {
  expect(readLookup(text)?.kind).toBe(kind);
  if (kind !== 'gpio') expect(readLookup(text)?.name).toBe(name);
});

test("a driver's totals are evidence of its CMA failure", () => {
  const lines = [
    '[drm:vc4_bo_create] *ERROR* Failed to allocate from CMA:',
    '[drm]  dumb:  61000kb BOs (9)',
  ];
  expect(findingsOfLog(...at(90, ...lines)).map(textsOf)).toEqual([lines]);
});

describe('a power domain that fails to switch off', () => {
  const failure = 'Power domain LCD0 disable failed';
  const abort = 'Unhandled fault: imprecise external abort (0x1406) at 0x00000000';

  test.each([
    [abort, 'crash.oops'],
    ['[CRTC:49:crtc-0] vblank wait timed out', 'device.display-timeout'],
  ])('stands before %j', (effect, kind) => {
    const findings = findingsOfLog(...at(90, failure), ...at(91, effect));
    expect(kinds(findings)).toEqual(['power.domain-failed', kind]);
    expect(findings[1].actions[0]).toMatch(/^Fix the power domain first/);
  });

  test('is not routine in a boot that then aborts', () => {
    expect(kinds(findingsOfLog(...kernelStart(), ...at(1, failure, abort)))).toEqual([
      'power.domain-failed',
      'boot.crashed',
    ]);
  });
});

describe("a program's dump", () => {
  const code = 'Code: e1a00004 e3a01000 e5942000 e2822001 (f2200150)';

  test.each([
    'player (412): undefined instruction: pc=00010abc',
    'Flags: nZCv  IRQs on  FIQs on  Mode USER_32  ISA ARM  Segment user',
  ])('is no oops after %j', (text) => {
    expect(kinds(findingsOfLog(...at(90, text, code)))).not.toContain('crash.oops');
  });

  test("does not hide the end of a kernel's", () => {
    const lines = at(90, 'player (412): undefined instruction: pc=00010abc', code, code);
    expect(kinds(findingsOfLog(...lines))).toContain('crash.oops');
  });

  test('of init means a root for another CPU', () => {
    const panic = 'Kernel panic - not syncing: Attempted to kill init! exitcode=0x00000004';
    expect(
      findingsOfLog(
        ...UP_TO_INIT,
        ...at(4, 'init (1): undefined instruction: pc=00010abc', code, panic),
      ),
    ).toMatchObject([
      {
        title: 'The boot died: init was killed by SIGILL',
        explanation: expect.stringContaining('another CPU'),
      },
    ]);
  });
});

describe('how far a boot got', () => {
  test.each([
    [['init: starting service adbd'], 'completed'],
    [['systemd[1]: Detected architecture arm.'], 'completed'],
    [
      ['EXT4-fs (mmcblk0p3): mounted filesystem with ordered data mode', 'eth0: link up'],
      'completed',
    ],
    [
      [
        'EXT4-fs (mmcblk0p3): mounted filesystem with ordered data mode',
        'VFS: Mounted root (ext4 filesystem)',
      ],
      'unfinished',
    ],
    [["init: critical process 'vold' exited 4 times in 4 minutes"], 'stopped'],
    [
      ['Run /init as init process', 'mount: mounting /dev/sda1 on /root failed: No such device'],
      'stopped',
    ],
    [['Run /init as init process', 'Restarting Linux version 3.4.5 (build@host) #1'], 'completed'],
  ])('after %j', (lines, outcome) => {
    expect(bootsOf(...kernelStart(), ...at(5, ...lines))).toMatchObject([{ verdict: { outcome } }]);
  });

  test("is not asked of an excerpt that has a program's line", () => {
    expect(bootsOf(...at(5, 'systemd[1]: Detected architecture arm.'))).toEqual([]);
  });

  test('an initramfs that cannot mount its root is one finding', () => {
    const lines = [
      'mount: mounting /dev/sda1 on /root failed: No such device',
      'mount: mounting /dev on /root/dev failed: No such file or directory',
      "Target filesystem doesn't have requested /sbin/init.",
      'No init found. Try passing init= bootarg.',
    ];
    expect(findingsOfLog(...UP_TO_INIT, ...lines).map(textsOf)).toEqual([lines]);
  });
});

describe('Mem-Info', () => {
  const dump = (mask, cmaKib, blocks = '90*4kB (UM) 9*4096kB (C)') =>
    at(
      90,
      `player invoked oom-killer: gfp_mask=${mask}, order=1, oom_score_adj=0`,
      'Mem-Info:',
      `Normal free:40000kB min:2000kB low:2500kB high:3000kB free_cma:${cmaKib}kB`,
      'HighMem free:500000kB min:512kB low:900kB high:1200kB free_cma:0kB',
      `Normal: ${blocks} = 40000kB`,
      'Out of memory: Killed process 412 (player) total-vm:90000kB',
    );

  test.each([
    ['the zone is at its watermark', dump('0xcc0(GFP_KERNEL)', 38500), 'certain'],
    ['only CMA has a block of that order', dump('0xcc0(GFP_KERNEL)', 30000), 'certain'],
    ['other blocks are left', dump('0xcc0(GFP_KERNEL)', 36000, '9*8kB (UC)'), 'likely'],
  ])('shows that the free memory was CMA when %s', (_, lines, confidence) => {
    expect(verdicts(findingsOfLog(...lines))).toEqual([
      `error memory.free-is-cma ${confidence}`,
      'error memory.out-of-memory likely',
    ]);
  });

  test.each([
    ['a movable request', dump('0x100cca(GFP_HIGHUSER_MOVABLE)', 38500)],
    ['a zone with little CMA', dump('0xcc0(GFP_KERNEL)', 4000)],
  ])('does not blame CMA for %s', (_, lines) => {
    expect(kinds(findingsOfLog(...lines))).toEqual(['memory.out-of-memory']);
  });
});

test('warnings from one call path are one finding, and others keep theirs', () => {
  const warning = (place, ...callers) => [
    `WARNING: CPU: 0 PID: 9 at kernel/acme.c:1 ${place}+0x10/0x20`,
    ...[...callers, 'process_one_work', 'worker_thread'].map((name) => ` ${name}+0x10/0x20`),
    '---[ end trace 0000000000000000 ]---',
  ];
  const lines = [
    ...warning('first', 'idle_enter', 'idle_loop'),
    ...warning('other', 'codec_run'),
    ...warning('second', 'idle_enter', 'idle_loop'),
  ];
  expect(findingsOfLog(...at(90, ...lines)).map(({ title }) => title)).toEqual([
    'The kernel warned in first, and in 1 more place under idle_enter',
    'The kernel warned in other',
  ]);
});

test('a log that ECC could not repair says so first', () => {
  const lines = [
    ...at(90, 'acme 1-0044: stop failed'),
    '40 Corrected bytes, 3 unrecoverable blocks',
  ];
  expect(kinds(findingsOfLog(...lines))).toEqual(['data.damaged', 'log.unexplained']);
});
