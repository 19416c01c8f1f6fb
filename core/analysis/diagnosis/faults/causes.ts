import type { Quote } from '../../evidence/quote';
import type { EventOf } from '../../../formats/events';
import { describeDoubt, nameOfMapping } from '../../../capture/mmu/describe-fault';
import { endOf, type Mapping, type Surroundings } from '../../../capture/mmu/mapping-history';
import { formatBytes, formatHex, KIB, PAGE_BYTES, US_PER_SECOND } from '../../../base/units';
import type { Cause } from '../finding';
import { sentences } from '../../../base/text/wording';
import { isDisplay } from './devices';

/** A few rows of a wide image. Further out, a neighbour is a coincidence. */
const OVERRUN_BYTES = 64 * KIB;
/** A job or a frame that began before an unmapping has ended well within this. */
const STALE_USE_US = US_PER_SECOND;
/** Exynos RAM starts here, and the DMA layer hands out addresses upwards from half of it. */
const RAM_START = 0x40000000;

export interface Fault {
  event: EventOf<'mmu.fault'>;
  device: string;
  quote: Quote;
  around: Surroundings;
  /** The log shows that the kernel was still booting, or just setting the display up. */
  isAtStartUp: boolean;
  /** Events had been lost by then, and a mapping may have been among them. */
  followsGap: boolean;
  /** For when `around` knows of no mappings. */
  noMappings: { reason: string; remedy: string };
}

export interface FaultCause extends Cause {
  buffer?: Mapping;
}

function hardware({ event: { kind = '' }, device }: Fault): FaultCause | undefined {
  if (!/BUS ERROR|MULTI-?HIT|PTW/.test(kind)) return undefined;
  return {
    kind: 'fault.page-table',
    confidence: 'possible',
    title: `${device}: its MMU could not use the page table`,
    explanation: `${kind} is about the table or the TLB, and not about one buffer.`,
    actions: ["Check the MMU's clock and power domain, and that the TLB is flushed on unmapping."],
  };
}

function permission({ event, device, around }: Fault): FaultCause | undefined {
  const { kind = '', walk } = event;
  const rights = /read-only|write-only|no access/.exec(walk?.at(-1)?.meaning ?? '')?.[0];
  const isReadOnly = around.holds?.writable === false;
  if (!rights && !isReadOnly && !/PROTECTION|PERMISSION|ACCESS|SECURITY/.test(kind))
    return undefined;
  const isSecure = kind.includes('SECURITY');
  const name = around.holds ? nameOfMapping(around.holds) : 'a mapped page';
  const mapped = rights ?? (isReadOnly ? 'read-only' : 'without that right');
  return {
    kind: 'fault.permission',
    confidence: 'certain',
    buffer: around.holds ?? undefined,
    title: `${device} was denied access to ${name}`,
    explanation: isSecure
      ? 'The page is mapped, but it belongs to the secure world.'
      : `The page is there, but it is mapped ${mapped}.`,
    actions: [
      isSecure
        ? 'Check which buffers the secure firmware protects.'
        : 'Check that source and destination are not swapped, and the direction or flags with ' +
          'which the buffer was mapped.',
    ],
  };
}

function useAfterFree({ event, device, around }: Fault): FaultCause | undefined {
  const { held, holds, below } = around;
  if (!held || holds) return undefined;
  const ageUs = event.timeUs - (held.unmappedUs ?? event.timeUs);
  const isFresh = ageUs <= STALE_USE_US;
  const offset = event.address - held.address;
  const place = offset ? `lies ${formatBytes(offset)} into` : 'is the start of';
  // Addresses are reused, so the page after a buffer has often been another's.
  const bordersLive = below !== null && event.address - endOf(below) < PAGE_BYTES;
  const neighbourIsNewer = (below?.mappedUs ?? 0) >= (held.unmappedUs ?? 0);
  if (bordersLive && (!isFresh || neighbourIsNewer || around.doubt === 'device')) return undefined;
  return {
    kind: 'fault.use-after-free',
    confidence: isFresh && !bordersLive ? 'certain' : 'likely',
    buffer: held,
    title: `${device} used ${nameOfMapping(held)} after it was freed`,
    explanation: `${formatHex(event.address)} ${place} that buffer of ${formatBytes(held.bytes)}.`,
    actions: [
      isDisplay(device)
        ? 'Keep the old framebuffer until the vblank after the flip or the disabling of its ' +
          'plane: the display scans it out until then.'
        : "Hold a reference to the buffer until the job's fence has signalled.",
    ],
  };
}

function overrun({ event: { address, timeUs }, device, around }: Fault): FaultCause | undefined {
  const { holds, held, below, above } = around;
  if (holds) return undefined;
  const actions = ["Check the job's width, height, stride, format and offset against that size."];
  if (below && address - endOf(below) < OVERRUN_BYTES) {
    const pastBytes = address - endOf(below);
    const place = pastBytes ? `${formatBytes(pastBytes)} past` : 'the first byte after';
    const wasJustFreed = held && timeUs - (held.unmappedUs ?? timeUs) <= STALE_USE_US;
    const doubt =
      wasJustFreed &&
      `It also lies in ${nameOfMapping(held)}, which was freed just before, so it may be a use after free.`;
    return {
      kind: 'fault.overrun',
      confidence: pastBytes < PAGE_BYTES && !doubt ? 'likely' : 'possible',
      buffer: below,
      title: `${device} ran past the end of ${nameOfMapping(below)}`,
      explanation: sentences(
        `${formatHex(address)} is ${place} that buffer of ${formatBytes(below.bytes)}.`,
        doubt,
      ),
      actions,
    };
  }
  if (!above || above.address - address > PAGE_BYTES || address < PAGE_BYTES) return undefined;
  return {
    kind: 'fault.overrun',
    confidence: 'possible',
    buffer: above,
    title: `${device} reached before the start of ${nameOfMapping(above)}`,
    explanation: `${formatHex(address)} is ${formatBytes(above.address - address)} before it.`,
    actions,
  };
}

/** Zero is no buffer's address only in Exynos DRM's space. Elsewhere it is the first buffer's. */
function confidenceInNull({ event, device, around }: Fault): Cause['confidence'] {
  const isSeenUnused = event.space !== null && around.mappingsKnown;
  if (isDisplay(device) || isSeenUnused) return event.address === 0 ? 'certain' : 'likely';
  // A G2D that has a System MMU is nearly always driven through DRM.
  return device.endsWith('.g2d') && !around.doubt ? 'likely' : 'possible';
}

function nullAddress(fault: Fault): FaultCause | undefined {
  const { event, device, around } = fault;
  const { address, mmu } = event;
  // lima hands out GPU addresses from zero, so only the first page is telling there.
  if (around.holds || address >= (mmu === 'mali' ? PAGE_BYTES : OVERRUN_BYTES)) return undefined;
  if (around.doubt === 'device' && around.below) return undefined;
  const confidence = confidenceInNull(fault);
  const countsFromZero = confidence === 'possible' || (address === 0 && confidence === 'likely');
  return {
    kind: 'fault.null',
    confidence,
    title: `${device} was given a null address`,
    explanation: sentences(
      address > 0 && `${formatHex(address)} is a small offset from zero.`,
      'It was started with a buffer address that was never set, or had been cleared.',
      countsFromZero &&
        `But ${mmu === 'mali' ? 'lima counts' : 'drivers outside Exynos DRM count'} addresses ` +
          'from 0, so this may also be the first buffer, used after it was freed.',
    ),
    actions: [
      'Look for an allocation or mapping whose failure went unchecked, or an unset plane.',
      ...(countsFromZero && !around.mappingsKnown ? [fault.noMappings.remedy] : []),
    ],
  };
}

function leftRunning({ event, device, around, isAtStartUp }: Fault): FaultCause | undefined {
  if (!isDisplay(device) || !isAtStartUp || around.holds) return undefined;
  const looksPhysical = event.address >= RAM_START;
  return {
    kind: 'fault.boot-loader-display',
    confidence: looksPhysical ? 'likely' : 'possible',
    title: `${device} was left running by the boot loader`,
    explanation: sentences(
      'The display faulted while it was being set up. A splash screen is scanned out from a ' +
        'physical address, which stops being valid when the kernel switches the System MMU on.',
      looksPhysical && `${formatHex(event.address)} looks like such an address.`,
    ),
    actions: [
      'Switch the display off in the boot loader, or have its driver stop every window before ' +
        'it attaches to the IOMMU.',
      "To confirm it, compare the address with the boot loader's framebuffer, or boot without " +
        'the splash screen.',
    ],
  };
}

function unmapped(fault: Fault): FaultCause {
  const { event, device, around, noMappings } = fault;
  const address = formatHex(event.address);
  if (around.holds) {
    return {
      kind: 'fault.mapped',
      confidence: 'possible',
      buffer: around.holds,
      title: `${device} faulted inside ${nameOfMapping(around.holds)}`,
      explanation: `${address} was mapped, but perhaps for another device, or too late for the job.`,
      actions: ['Check that it is mapped for this device, and the TLB flushed, before the job.'],
    };
  }
  const usualCause = isDisplay(device)
    ? 'For a display, the usual cause is a framebuffer freed while it was still on the screen.'
    : 'The usual causes are a buffer freed while its job ran, and a wrong size or stride.';
  const isPageStart = event.mmu === 'sysmmu' && event.address % PAGE_BYTES === 0;
  return {
    kind: 'fault.unmapped',
    confidence: 'possible',
    title: `${device} faulted at ${address}, where nothing is mapped`,
    explanation: around.mappingsKnown
      ? 'It is not in or next to any known buffer, mapped or freed. The address may be corrupt, or its ' +
        'buffer dates from before the capture began.'
      : sentences(
          noMappings.reason,
          'Without mappings, a use after free cannot be told from an overrun.',
          usualCause,
          isPageStart && 'The address starts a page, as it would after running off a buffer.',
        ),
    actions: [around.mappingsKnown ? 'Check how the job got this address.' : noMappings.remedy],
  };
}

const MOST_TELLING_FIRST = [hardware, permission, useAfterFree, nullAddress, overrun, leftRunning];

/** A cause that rests on a buffer is only as sure as it is that the buffer is the right one. */
function qualified(cause: FaultCause, { around, followsGap }: Fault): FaultCause {
  if (!cause.buffer || (!around.doubt && !followsGap)) return cause;
  const isOneOfMany = around.doubt === 'processes' || around.doubt === 'device';
  return {
    ...cause,
    confidence: isOneOfMany || cause.confidence === 'possible' ? 'possible' : 'likely',
    explanation: sentences(
      cause.explanation,
      describeDoubt(around),
      followsGap && 'Events had been lost before the fault, and a mapping may be among them.',
    ),
  };
}

export function causeOfFault(fault: Fault): FaultCause {
  for (const test of MOST_TELLING_FIRST) {
    const cause = test(fault);
    if (cause) return qualified(cause, fault);
  }
  return unmapped(fault);
}
