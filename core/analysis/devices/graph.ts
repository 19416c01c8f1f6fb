import type { FindingKind } from '../../formats/finding-kinds';
import type { SupplyKind } from '../../reading/device-tree/references';
import type { Quote } from '../evidence/quote';
import { roleOfName, type Role } from './roles';

/**
 * "unknown": the source does not say, so the device is taken to work unless a supplier is down.
 * "waiting": its probe is deferred. "failed": its probe failed. "unbound": it has no driver, for a
 * reason that is not known. "disabled": its node's status says so.
 */
export type DeviceState = 'up' | 'unknown' | 'waiting' | 'failed' | 'unbound' | 'disabled';

/** What is wrong with a device itself, whatever becomes of its suppliers. */
export interface Defect {
  kind: FindingKind;
  /** What to mend, where that is not the device: "CONFIG_I2C". Defects that share it are one finding. */
  subject?: string;
  /** The start of the finding's title: "CONFIG_I2C is off". */
  title: string;
  explanation: string;
  confidence: 'certain' | 'likely' | 'possible';
  /** The severity if nothing else is cut off. By default a warning, or an error for a vital device. */
  severityAlone?: 'error' | 'warning' | 'info';
  actions: string[];
}

export interface Link {
  /** The supplier's id. */
  supplier: string;
  kind: SupplyKind;
  /** "vmmc-supply" */
  property?: string;
  /** The consumer can probe without it, as most can without an IOMMU. */
  isOptional?: boolean;
  /** The kernel says that the consumer waits for this supplier, which is then down unless it is "up". */
  isAwaited?: boolean;
}

export interface Device {
  /** Its node's full path, or the kernel's name for it where no tree is known. */
  id: string;
  /** For sentences: "gpu@13000000". */
  name: string;
  /** As in the log and in sysfs: "13000000.gpu". */
  kernelName?: string;
  role: Role;
  state: DeviceState;
  driver?: string;
  defect?: Defect;
  /** A node that belongs to the device above it, as a regulator does to its PMIC. */
  isPart?: boolean;
  /** Nobody asked for it, so it counts as lost only if a device that is wanted needs it. */
  isSpare?: boolean;
  links: Link[];
  /** The lines that show its state. */
  evidence: Quote[];
}

/**
 * Devices and what each needs. A tree, a running board or a log fills it in with what it knows, be
 * that only names and who waits for whom. `findChains` then walks it to the roots.
 */
export class DeviceGraph {
  private readonly byId = new Map<string, Device>();

  get devices(): Device[] {
    return [...this.byId.values()];
  }

  get(id: string): Device | undefined {
    return this.byId.get(id);
  }

  /** By its id, or by the kernel's name for it. */
  find(name: string): Device | undefined {
    return this.get(name) ?? this.devices.find(({ kernelName }) => kernelName === name);
  }

  /** Adds the device if it is new, and sets these facts on it. */
  add(id: string, facts: Partial<Omit<Device, 'id'>> = {}): Device {
    let device = this.byId.get(id);
    if (!device) {
      device = { id, name: id, role: roleOfName(id), state: 'unknown', links: [], evidence: [] };
      this.byId.set(id, device);
    }
    return Object.assign(device, facts);
  }

  /** Adds either device if it is new. A link that is there already takes the new facts. */
  link(consumer: string, link: Link): void {
    if (consumer === link.supplier) return;
    const { links } = this.add(consumer);
    this.add(link.supplier);
    const known = links.find((one) => one.supplier === link.supplier && one.kind === link.kind);
    if (known) Object.assign(known, link);
    else links.push(link);
  }
}
