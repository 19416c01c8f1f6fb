import type {
  BusDevice,
  ClassDevice,
  DoctorFacts,
  KernelConfig,
  TreeNode,
} from '#core/analysis/doctor/facts';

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

export function readTree([root, ...lines]: string[]): TreeNode[] | null {
  if (!root) return null;
  return lines.map((line) => {
    const [path = '', disabledBy, compatible = ''] = line.split('|');
    return { path, compatible: compatible.split(' '), disabledBy: disabledBy || null };
  });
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
