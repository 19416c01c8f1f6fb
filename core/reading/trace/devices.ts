import { detach } from '../../base/text/detach';
import { HZ_PER_MHZ } from '../../base/units';
import type { EventSink } from '../../formats/events';
import { MaliCores } from '../mali-cores';
import { GpuSwitches } from './gpu-switches';
import type { TraceLine } from './trace-line';
import type { TraceNotes } from './tracepoints';

const WRITE_FLAG = 1;

/** "S|812|PP2:1f|3": start or finish, pid, core, flush id, frame builder. */
const CORE_ACTIVE = /([SF])\|(\d{1,10})\|(GP|PP)(\d):([\da-f]{1,8})\|(\d{1,10})/;

export function maliReader(onEvent: EventSink, notes: TraceNotes) {
  const cores = new MaliCores(onEvent, () => notes.hasPageFlips);
  const switches = new GpuSwitches(onEvent);
  const forget = () => {
    cores.forget();
    switches.forget();
  };
  return {
    forget,
    end: forget,
    enqueue: (line: TraceLine) => switches.enqueue(line),
    switch: (line: TraceLine) => switches.switch(line),
    timelineEvent(line: TraceLine) {
      const id = line.number(' event=');
      if (id === undefined) return false;
      switches.isRedundant = true;
      cores.pushEvent(id, [], line);
      return true;
    },
    coreActive(line: TraceLine) {
      const [, edge, pid, kind, core, flushId = '', builder] = line.match(CORE_ACTIVE) ?? [];
      if (!edge) return false;
      switches.isRedundant = true;
      const unit = kind === 'GP' ? 'gp' : `pp${core}`;
      const flush = { frameBuilder: Number(builder), id: parseInt(flushId, 16) };
      if (edge === 'S') cores.activate(unit, Number(pid), flush, line);
      else cores.stop(unit, line);
      return true;
    },
  };
}

/** These name no device, and so no address space. */
function iommuPlace(line: TraceLine) {
  const address = parseInt(line.match(/IOMMU:.{0,200}\biova=0x([\da-f]+)/)?.[1] ?? '', 16);
  if (!Number.isSafeInteger(address)) return null;
  return { timeUs: line.timeUs, line: line.line, mmu: 'sysmmu', space: null, address } as const;
}

/** In hex on kernels before 4.1. */
function sizeOf(line: TraceLine, pattern: RegExp): number | null {
  const digits = line.match(pattern)?.[1];
  return digits === undefined ? null : Number(digits);
}

export function iommuReader(onEvent: EventSink) {
  return {
    map(line: TraceLine) {
      const place = iommuPlace(line);
      const bytes = sizeOf(line, / size=(0x[\da-f]{1,12}|\d{1,15})/);
      const process = line.task()?.name;
      if (place && bytes)
        onEvent({ type: 'mmu.map', ...place, bytes, ...(process && { process }) });
      return place !== null && bytes !== null;
    },
    unmap(line: TraceLine) {
      const place = iommuPlace(line);
      const bytes = sizeOf(line, / unmapped_size=(0x[\da-f]{1,12}|\d{1,15})/);
      if (place && bytes) onEvent({ type: 'mmu.unmap', ...place, bytes });
      return place !== null && bytes !== null;
    },
    fault(line: TraceLine) {
      const place = iommuPlace(line);
      const [, device, flags] = line.match(/ (\S{1,80}) iova=\w+ flags=(0x[\da-f]+)/) ?? [];
      if (!place || !device) return false;
      // Exynos4 reports every plain page fault as a read.
      const direction =
        Number(flags) & WRITE_FLAG
          ? ({ access: 'write' } as const)
          : ({ access: 'read', accessUnreliable: true } as const);
      onEvent({ type: 'mmu.fault', ...place, ...direction, unit: null, device: detach(device) });
      return true;
    },
  };
}

/** The memory bus has a devfreq device too, so only the GPU's is read. */
export function devfreqReader(onEvent: EventSink) {
  let lastHz: number | undefined;
  const clock = (line: TraceLine) => {
    const hz = line.number(' freq=');
    if (hz === undefined) return false;
    if (hz === lastHz || !line.match(/dev_name=\S*(?:gpu|mali|g3d)/)) return true;
    lastHz = hz;
    onEvent({ type: 'gpu.clock', timeUs: line.timeUs, line: line.line, mhz: hz / HZ_PER_MHZ });
    return true;
  };
  return { clock };
}
