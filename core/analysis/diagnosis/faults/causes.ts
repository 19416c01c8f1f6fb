import type { Quote } from '../../boot/quote';
import type { EventOf } from '../../../formats/events';
import { nameOfMapping } from '../../../capture/mmu/describe-fault';
import { endOf, type Mapping, type Surroundings } from '../../../capture/mmu/mapping-history';
import {
  formatBytes,
  formatDuration,
  formatHex,
  KIB,
  PAGE_BYTES,
  US_PER_SECOND,
} from '../../../base/units';
import type { Cause } from '../finding';
import { sentences } from '../wording';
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
}

export interface FaultCause extends Cause {
  buffer?: Mapping;
}

function toSeeMappings({ event }: Fault): string {
  return event.mmu === 'mali'
    ? "The kernel does not log GPU mappings. Match the address against the program's buffers; " +
        'under lima, LIMA_DEBUG=dump writes them out.'
    : 'To see what the address was, boot with trace_event=iommu:map,iommu:unmap tp_printk, or ' +
        'drm.debug=0x1f, and log the serial console.';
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
  if (bordersLive && (!isFresh || neighbourIsNewer)) return undefined;
  return {
    kind: 'fault.use-after-free',
    confidence: isFresh && !bordersLive ? 'certain' : 'likely',
    buffer: held,
    title: `${device} used ${nameOfMapping(held)} after it was freed`,
    explanation:
      `${formatHex(event.address)} ${place} that ` +
      `buffer, which was unmapped ${ageUs > 0 ? formatDuration(ageUs) : 'just'} before the fault.`,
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

function nullAddress({ event: { address, mmu }, device, around }: Fault): FaultCause | undefined {
  // lima hands out GPU addresses from zero, so only the first page is telling there.
  if (around.holds || address >= (mmu === 'mali' ? PAGE_BYTES : OVERRUN_BYTES)) return undefined;
  return {
    kind: 'fault.null',
    confidence: address === 0 ? 'certain' : 'likely',
    title: `${device} was given a null address`,
    explanation: sentences(
      address > 0 && `${formatHex(address)} is a small offset from zero.`,
      'It was started with a buffer address that was never set, or had been cleared.',
    ),
    actions: ['Look for an allocation or mapping whose failure went unchecked, or an unset plane.'],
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
  const { event, device, around } = fault;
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
      ? 'No buffer that was seen holds, held or borders it. The address may be corrupt, or its ' +
        'buffer was freed before the capture began.'
      : sentences(
          'The log shows no mappings, so it cannot tell use after free from an overrun.',
          usualCause,
          isPageStart && 'The address starts a page, as it would after running off a buffer.',
        ),
    actions: [around.mappingsKnown ? 'Check how the job got this address.' : toSeeMappings(fault)],
  };
}

const MOST_TELLING_FIRST = [hardware, permission, useAfterFree, nullAddress, overrun, leftRunning];

export function causeOfFault(fault: Fault): FaultCause {
  for (const test of MOST_TELLING_FIRST) {
    const cause = test(fault);
    if (cause) return cause;
  }
  return unmapped(fault);
}
