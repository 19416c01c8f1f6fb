/**
 * The topics of findings, each with the view that shows its moments. Their order is their rank: what
 * stops the board comes first, and a cause before its effects, as a leak before a full area.
 */
export const TOPICS = {
  boot: { view: undefined },
  fault: { view: 'faults' },
  corruption: { view: undefined },
  crash: { view: undefined },
  power: { view: undefined },
  storage: { view: undefined },
  leak: { view: 'buffers' },
  cma: { view: 'cma' },
  memory: { view: 'cma' },
  gpu: { view: 'mali' },
  run: { view: 'steps' },
  probe: { view: undefined },
  device: { view: undefined },
  program: { view: undefined },
  log: { view: undefined },
  data: { view: 'cma' },
} as const;

export type Topic = keyof typeof TOPICS;

interface KindTraits {
  topic: Topic;
  /** The topic among whose findings it is ranked, where that is not its own. */
  rankedAs?: Topic;
  /** The tolerance for errors that only one side of a comparison has. "otherErrors" by default. */
  tolerance?: 'cmaFailures' | 'faults' | 'gpuTimeouts' | 'panics';
  /** Something did not come up, so a comparison judges even a warning of this kind. */
  isLoss?: true;
  /** The input does not show the cause, which may be that of any other kind of the topic. */
  isUndecided?: true;
}

const NO_BUFFER = { tolerance: 'cmaFailures' } as const;
const FAULT = { topic: 'fault', tolerance: 'faults' } as const;

/** Every kind of finding. The names are part of `--json`, so a released one never changes. */
const KINDS = {
  'boot.bad-initramfs': { topic: 'boot' },
  'boot.console-handover': { topic: 'boot', isLoss: true },
  'boot.crashed': { topic: 'boot', tolerance: 'panics' },
  'boot.critical-service': { topic: 'boot' },
  'boot.emergency-mode': { topic: 'boot' },
  'boot.initcall': { topic: 'boot', isLoss: true },
  'boot.loader-error': { topic: 'boot', isLoss: true },
  'boot.no-address': { topic: 'boot' },
  'boot.no-console-device': { topic: 'boot' },
  'boot.no-init': { topic: 'boot' },
  'boot.no-root': { topic: 'boot', isLoss: true },
  'boot.reset': { topic: 'boot' },
  'boot.silent-kernel': { topic: 'boot', isLoss: true },
  'boot.unused-resources': { topic: 'boot', isLoss: true },
  'fault.boot-loader-display': FAULT,
  'fault.mapped': FAULT,
  'fault.null': FAULT,
  'fault.overrun': FAULT,
  'fault.page-table': FAULT,
  'fault.permission': FAULT,
  'fault.unmapped': { ...FAULT, isUndecided: true },
  'fault.use-after-free': FAULT,
  'corruption.lifetime': { topic: 'corruption' },
  'corruption.list': { topic: 'corruption' },
  'corruption.overrun': { topic: 'corruption' },
  'corruption.refcount': { topic: 'corruption' },
  'corruption.slab': { topic: 'corruption' },
  'crash.hung-task': { topic: 'crash' },
  'crash.oops': { topic: 'crash' },
  'crash.panic': { topic: 'crash', tolerance: 'panics' },
  'crash.stall': { topic: 'crash' },
  'crash.warning': { topic: 'crash', rankedAs: 'program' },
  'power.domain-failed': { topic: 'power', rankedAs: 'probe' },
  'power.overheated': { topic: 'power' },
  'power.regulator-failed': { topic: 'power' },
  'power.suspend-failed': { topic: 'power' },
  'power.under-voltage': { topic: 'power' },
  'storage.card-busy': { topic: 'storage' },
  'storage.card-not-initialised': { topic: 'storage' },
  'storage.file-system': { topic: 'storage' },
  'storage.io-error': { topic: 'storage' },
  'storage.nfs-timeout': { topic: 'storage' },
  'storage.no-interrupt': { topic: 'storage' },
  'leak.buffers': { topic: 'leak', ...NO_BUFFER },
  'cma.fell-back': { topic: 'cma' },
  'cma.fragmented': { topic: 'cma', ...NO_BUFFER },
  'cma.interrupted': { topic: 'cma' },
  'cma.meminfo': { topic: 'cma' },
  'cma.misaligned': { topic: 'cma', ...NO_BUFFER },
  'cma.no-memory': { topic: 'cma', ...NO_BUFFER },
  'cma.no-room': { topic: 'cma', ...NO_BUFFER, isUndecided: true },
  'cma.not-reserved': { topic: 'cma', isLoss: true },
  'cma.pinned': { topic: 'cma', ...NO_BUFFER },
  'cma.retries': { topic: 'cma' },
  'cma.slow': { topic: 'cma' },
  'cma.too-small': { topic: 'cma', ...NO_BUFFER },
  'cma.unexplained': { topic: 'cma', ...NO_BUFFER, isUndecided: true },
  'cma.unmovable': { topic: 'cma' },
  'memory.atomic-pool': { topic: 'memory', ...NO_BUFFER },
  'memory.bufinfo': { topic: 'memory' },
  'memory.dma-failed': { topic: 'memory', ...NO_BUFFER },
  'memory.dma-misuse': { topic: 'memory' },
  'memory.free-is-cma': { topic: 'memory' },
  'memory.kmemleak': { topic: 'memory' },
  'memory.out-of-memory': { topic: 'memory' },
  'memory.page-allocation': { topic: 'memory' },
  'memory.reserved-outside-ram': { topic: 'memory' },
  'memory.page-owner': { topic: 'memory' },
  'memory.reserved-overlap': { topic: 'memory' },
  'memory.swiotlb': { topic: 'memory' },
  'memory.vmalloc': { topic: 'memory' },
  'gpu.bandwidth-bound': { topic: 'gpu' },
  'gpu.gp-bound': { topic: 'gpu' },
  'gpu.hang': { topic: 'gpu', tolerance: 'gpuTimeouts' },
  'gpu.job-error': { topic: 'gpu' },
  'gpu.out-of-heap': { topic: 'gpu' },
  'gpu.gpu-bound': { topic: 'gpu' },
  'gpu.pp-bound': { topic: 'gpu' },
  'gpu.queued': { topic: 'gpu' },
  'gpu.reset-failed': { topic: 'gpu' },
  'gpu.saturated': { topic: 'gpu' },
  'gpu.timeout': { topic: 'gpu', tolerance: 'gpuTimeouts' },
  'gpu.waiting': { topic: 'gpu' },
  'run.command-failed': { topic: 'run' },
  'run.wrong-data': { topic: 'run' },
  'probe.bad-reference': { topic: 'probe' },
  'probe.error': { topic: 'probe' },
  'probe.failed': { topic: 'probe' },
  'probe.lost-interrupt': { topic: 'probe' },
  'probe.missing-resource': { topic: 'probe' },
  'probe.module': { topic: 'probe' },
  'probe.no-driver': { topic: 'probe' },
  'probe.option-off': { topic: 'probe' },
  'probe.pending': { topic: 'probe' },
  'probe.shared-interrupt': { topic: 'probe' },
  'probe.silent-interrupt': { topic: 'probe' },
  'probe.supplier-disabled': { topic: 'probe' },
  'probe.unknown-compatible': { topic: 'probe' },
  'probe.unknown-supply': { topic: 'probe' },
  'device.absent': { topic: 'device' },
  'device.codec-timeout': { topic: 'device' },
  'device.cpu-offline': { topic: 'device', isLoss: true },
  'device.display-timeout': { topic: 'device' },
  'device.dma-fault': { topic: 'device' },
  'device.dsi-timeout': { topic: 'device' },
  'device.firmware-missing': { topic: 'device' },
  'device.iommu-timeout': { topic: 'device' },
  'device.module-mismatch': { topic: 'device' },
  'device.still-referenced': { topic: 'device' },
  'device.transmit-timeout': { topic: 'device' },
  'device.unhandled-interrupt': { topic: 'device' },
  'device.usb-enumeration': { topic: 'device' },
  'program.crashed': { topic: 'program' },
  'program.mount-failed': { topic: 'program' },
  'log.other-errors': { topic: 'log' },
  'log.unexplained': { topic: 'log' },
  'data.damaged': { topic: 'data', rankedAs: 'boot' },
  'data.empty': { topic: 'data' },
  'data.gap': { topic: 'data' },
  'data.unexamined': { topic: 'data' },
} satisfies Record<`${Topic}.${string}`, KindTraits>;

export type FindingKind = keyof typeof KINDS;
export const FINDING_KINDS: Record<FindingKind, KindTraits> = KINDS;

/** Some kinds, each named by itself or by its topic. */
export type KindSet = (FindingKind | Topic)[];

export const CMA_REFUSALS: KindSet = [
  ...(['cma.too-small', 'cma.fragmented', 'cma.misaligned'] as const),
  ...(['cma.no-memory', 'cma.no-room', 'cma.pinned', 'cma.unexplained'] as const),
];

export function isAmong({ kind }: { kind: FindingKind }, kinds: KindSet): boolean {
  return kinds.includes(kind) || kinds.includes(FINDING_KINDS[kind].topic);
}
