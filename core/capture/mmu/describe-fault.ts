import type { EventOf } from '../../formats/events';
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

export function nameOfMapping({ label, address }: Mapping): string {
  return label ?? `the buffer at ${formatHex(address)}`;
}

export function describeAccess({ access, accessUnreliable }: EventOf<'mmu.fault'>): string {
  return access === null || accessUnreliable ? 'not known' : access;
}
