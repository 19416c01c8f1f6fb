import type { EventOf } from '../../formats/events';
import type { DataSource } from '../../formats/events/run';
import { formatBytes, formatDuration, formatHex } from '../../base/units';
import { endOf, type Mapping, type Surroundings } from './mapping-history';

export interface BufferRelation {
  relation: 'holds' | 'held' | 'below' | 'above';
  mapping: Mapping;
  /** "3 KiB past the end of" */
  words: string;
}

/** The buffers that concern a faulting address, the most telling first. */
export function bufferRelations(
  fault: EventOf<'mmu.fault'>,
  surroundings: Surroundings,
): BufferRelation[] {
  const { address, timeUs } = fault;
  const into = (mapping: Mapping) =>
    address === mapping.address
      ? 'at the start of'
      : `${formatBytes(address - mapping.address)} into`;
  const wordsFor = {
    holds: into,
    held: (mapping: Mapping) => {
      const ago = formatDuration(timeUs - (mapping.unmappedUs ?? timeUs));
      return `${into(mapping)} what, until ${ago} before, was`;
    },
    below: (mapping: Mapping) => {
      const pastBytes = address - endOf(mapping);
      return pastBytes ? `${formatBytes(pastBytes)} past the end of` : 'just past the end of';
    },
    above: (mapping: Mapping) => `${formatBytes(mapping.address - address)} before the start of`,
  };
  const relations = surroundings.holds
    ? (['holds', 'held'] as const)
    : (['held', 'below', 'above'] as const);
  return relations.flatMap((relation) => {
    const mapping = surroundings[relation];
    return mapping ? [{ relation, mapping, words: wordsFor[relation](mapping) }] : [];
  });
}

/** "GEM handle 2 of kmscube (pid 87)" */
export function nameOfMapping({ label, address, process }: Mapping): string {
  if (label === undefined) return `the buffer at ${formatHex(address)}`;
  return process ? `${label} of ${process}` : label;
}

/** "mapped 2.1 s before the fault, and unmapped 3 ms before it" */
export function describeLife({ mappedUs, unmappedUs }: Mapping, faultUs: number): string {
  const before = (timeUs: number) =>
    `${timeUs < faultUs ? formatDuration(faultUs - timeUs) : 'just'} before`;
  const start =
    mappedUs === null ? 'mapped before the capture began' : `mapped ${before(mappedUs)} the fault`;
  if (unmappedUs === null) return `${start}, and still mapped`;
  return `${start}, and unmapped ${before(unmappedUs)} ${mappedUs === null ? 'the fault' : 'it'}`;
}

/** "Mali fault at 0x5000 on ppmmu0" */
export function describeFault({ mmu, address, unit }: EventOf<'mmu.fault'>): string {
  const place = unit ? ` on ${unit}` : '';
  return `${mmu === 'mali' ? 'Mali' : 'System MMU'} fault at ${formatHex(address)}${place}`;
}

/** The direction of the access: in a word or two for a table, and in a sentence. */
export function describeAccess({ access, accessUnreliable }: EventOf<'mmu.fault'>) {
  if (access === null) return { word: 'not known', sentence: '' };
  if (!accessUnreliable) return { word: access, sentence: `It was a ${access}.` };
  const other = access === 'read' ? 'write' : 'read';
  const sentence = `The driver prints "${access}" whatever the access, so it may be a ${other}.`;
  return { word: 'not known', sentence };
}

const DOUBTS = {
  process:
    'It is not known whose job faulted, so this holds only if it was the followed program. ' +
    "lima's tracepoints would tell.",
  processes:
    'It is not known whose job faulted, and every process counts its GPU addresses from 0, so ' +
    "the buffer may be another's. lima's tracepoints would tell.",
  device:
    'Outside Exynos DRM, every device counts its addresses from 0 and the trace names none, so ' +
    "the buffer may be another device's.",
};

export function describeDoubt({ doubt }: Surroundings): string {
  return doubt ? DOUBTS[doubt] : '';
}

type Sources = ReadonlyMap<DataSource, EventOf<'source'>>;

/** Why a capture has no mappings of the address space that faulted, and how to get them. */
export function whyNoMappings({ mmu, space }: EventOf<'mmu.fault'>, sources: Sources) {
  const source = sources.get(mmu === 'mali' ? 'gpu-mappings' : 'iommu-trace');
  if (source?.present === false) {
    return { reason: 'The mappings were not followed.', remedy: `${source.detail}.` };
  }
  if (mmu === 'sysmmu') {
    return {
      reason: source ? "None of this device's mappings was seen." : 'No mappings were recorded.',
      remedy:
        'Record from before the buffers are made, with the console attached. Or boot with ' +
        'trace_event=iommu:map,iommu:unmap tp_printk, or drm.debug=0x1f, and log the console.',
    };
  }
  const remedy = 'Start the program under "origen-bench record", which follows its buffers.';
  if (!source) return { reason: 'The kernel does not log GPU mappings.', remedy };
  const owner = space ?? 'the program';
  return {
    reason: `The buffers of ${owner} were not seen being made: that was before or outside this run.`,
    remedy,
  };
}
