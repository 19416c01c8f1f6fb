import { parseKernelRelease, releaseAtLeast } from '../../base/kernel-release';
import type { DeviceTree } from '../../reading/device-tree/tree';
import type { Finding } from '../diagnosis/finding';

export interface SoughtNode {
  /** "/soc/gpu@13000000" */
  path: string;
  compatible: string[];
  /** The path of the node whose status turns this one off: its own, or an ancestor's. */
  disabledBy: string | null;
}

export interface BusDevice {
  name: string;
  /** Null while none is bound. */
  driver: string | null;
  /** The path of its node in the device tree. */
  node: string | null;
  /** "i2c:max8997-pmic" */
  modalias: string | null;
  awaitsSupplier: boolean;
}

/** What a driver offers to user space, whatever the driver and its device are called. */
export interface ClassDevice {
  /** As in a profile's `devices`. */
  role: string;
  /** "mmc0", "eth0" */
  name: string;
}

/** A line of /proc/interrupts. */
export interface InterruptLine {
  /** Over all CPUs. */
  count: number;
  /** "GIC-0" */
  chip: string;
  /** Its number on that chip, which old kernels do not print. */
  hardwareIrq: number | null;
  /** What the handlers call themselves: "gp", "mmc0". */
  actions: string[];
  text: string;
}

export interface KernelConfig {
  source: string;
  /** The options that were asked for and are set, by name without "CONFIG_". */
  values: Record<string, string>;
}

/** All that the checklist is judged on. Null stands for what the board lacks or does not say. */
export interface DoctorFacts {
  model: string;
  compatible: string[];
  kernel: string;
  commandLine: string;
  isRoot: boolean;
  /** From the lowest address of RAM to the highest. */
  ramBytes: number | null;
  usableRamBytes: number | null;
  cmaBytes: number | null;

  config: KernelConfig | null;
  /** Module names are spelled with "_", as in /proc/modules. */
  loadedModules: string[];
  installedModules: string[];
  filesystems: string[];

  debugfsMount: string | null;
  canReadDebugfs: boolean;
  tracingFolder: string | null;
  /** "cma/cma_release" */
  tracepoints: string[];
  cmaBitmapPath: string | null;
  bufinfoPath: string | null;

  /** The running tree. Null on a kernel that has none, and with a `treeProblem`. */
  deviceTree: DeviceTree | null;
  /** Why the board's tree could not be read. */
  treeProblem: string | null;
  /** Its nodes that the checklist looks for. */
  tree: SoughtNode[] | null;
  devices: BusDevice[];
  classDevices: ClassDevice[];
  platformDrivers: string[];
  deferred: { device: string; reason: string }[];
  /** The device links whose supplier has no driver, by the devices' names. */
  dormantLinks: { supplier: string; consumer: string }[];
  /** Those with a node, and their users: "13000000.gpu-mali". Null where sysfs names no node. */
  regulators: { node: string; consumers: string[] }[] | null;
  interrupts: InterruptLine[];
  /** The lines about CMA, probes, unbound devices, supplies that were not found, and timeouts. */
  log: string[];
  /** What the walk of the tree has concluded from the other facts. `judgeBoard` adds it. */
  findings?: Finding[];

  /** `device` is the card's parent: "exynos-drm", "vgem", "13000000.gpu". */
  drmCards: { name: string; device: string }[];
  heaps: string[];
  /** "/dev/dri/card0" */
  deviceFiles: string[];
}

/** @param version "4.1" */
export function kernelSince({ kernel }: Pick<DoctorFacts, 'kernel'>, version: string): boolean {
  const wanted = parseKernelRelease(version);
  return wanted !== null && releaseAtLeast(kernel, wanted.major, wanted.minor);
}
