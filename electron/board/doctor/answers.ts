import type {
  BusDevice,
  ClassDevice,
  DoctorFacts,
  InterruptLine,
  KernelConfig,
} from '#core/analysis/doctor/facts';
import { sum } from '#core/base/sum';

export function readConfig(lines: string[]): KernelConfig | null {
  const source = lines.at(-1);
  if (!source?.startsWith('/')) return null;
  const values: Record<string, string> = {};
  for (const line of lines) {
    const [, option, value = ''] = /^CONFIG_(\w+)=(.*)/.exec(line) ?? [];
    if (option) values[option] = value;
  }
  return { source, values };
}

/** "s5p-mfc.ko.xz:" → "s5p_mfc" */
export function moduleName(file: string): string {
  return file.replace(/\.ko.*/, '').replaceAll('-', '_');
}

export function readDevice(line: string): BusDevice {
  const [name = '', driver, node, modalias, waiting] = line.split('|');
  return {
    name,
    driver: driver || null,
    node: node || null,
    modalias: modalias || null,
    awaitsSupplier: waiting === '1',
  };
}

/** @param line "13000000.gpu\tplatform: supplier 0-0066 not ready"; no reason before 5.10. */
export function readDeferral(line: string): DoctorFacts['deferred'][number] {
  const [device = '', ...reason] = line.split(/\s+/);
  return { device, reason: reason.join(' ').replace(/^platform: /, '') };
}

/** @param name "platform:regulator-g3d--platform:13000000.gpu"; without the buses before 5.11. */
export function readDeviceLink(
  name: string,
  devices: BusDevice[],
): DoctorFacts['dormantLinks'][number] {
  const [supplier = '', consumer = ''] = name
    .split('--')
    .map((end) => (devices.some((one) => one.name === end) ? end : end.replace(/^[^:]*:/, '')));
  return { supplier, consumer };
}

export function readRegulator(line: string): NonNullable<DoctorFacts['regulators']>[number] {
  const [node = '', ...consumers] = line.split(' ');
  return { node, consumers };
}

/** A line is "45:  0  0 GIC-0 143 Level  gp", with a count for each CPU that the heading names. */
export function readInterrupts([heading = '', ...lines]: string[]): InterruptLine[] {
  const cpuCount = heading.split(/\s+/).length;
  return lines.flatMap((line) => {
    const [irq = '', ...words] = line.split(/\s+/);
    const rest = words.slice(cpuCount).join(' ');
    const [, chip, number, actions] = /^(\S+) (?:(\d+) )?(?:(?:Level|Edge) )?(.+)/.exec(rest) ?? [];
    if (!/^\d+:$/.test(irq) || !chip || !actions) return [];
    return {
      count: sum(words.slice(0, cpuCount), Number),
      chip,
      hardwareIrq: number ? Number(number) : null,
      actions: actions.split(', '),
      text: [irq, ...words].join(' '),
    };
  });
}

export function readClassDevice(line: string): ClassDevice {
  const [role = '', name = ''] = line.split(' ');
  return { role, name };
}

export function readDrmCard(line: string): DoctorFacts['drmCards'][number] {
  const [name = '', device = ''] = line.split(' ');
  return { name, device };
}

/** @param line "Uid: REAL EFFECTIVE SAVED FILESYSTEM" */
export function isRootUser(line = ''): boolean {
  return line.split(/\s+/)[2] === '0';
}
