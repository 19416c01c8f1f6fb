import type { CaptureState } from './api/state';

export interface FaultCoverage {
  /** Whether a fault would have been seen. */
  couldTell: boolean;
  explanation: string;
}

type Capture = Pick<
  CaptureState,
  'origin' | 'sources' | 'hasLog' | 'end' | 'gaps' | 'problem' | 'maliLogCaveat'
>;

const ATTACH_CONSOLE = 'Open the serial console before recording, or give "record" --console.';

/** What it means that a capture holds no fault. Only the kernel's log reports one. */
export function faultCoverage(capture: Capture): FaultCoverage {
  const { origin, sources, hasLog, end, gaps, problem, maliLogCaveat } = capture;
  const unknown = (explanation: string) => ({ couldTell: false, explanation });
  if (problem) return unknown(`The capture is incomplete: ${problem}`);
  if (origin === 'simulated') return { couldTell: true, explanation: 'None was simulated.' };

  const log = sources.find(({ source }) => source === 'kernel-log');
  if (log && !log.present) return unknown(`The kernel's log was not read. ${log.detail}.`);
  if (!log && !hasLog) {
    return unknown("Faults are reported in the kernel's log, and this capture has none of it.");
  }
  if (end?.outcome === 'failed') {
    return unknown(
      'The run ended early. A System MMU fault stops the kernel at once, and only the serial ' +
        `console shows it. ${ATTACH_CONSOLE}`,
    );
  }
  if (maliLogCaveat?.faults) return unknown(`None was reported. ${maliLogCaveat.text}`);
  if (gaps.length) return unknown('None was reported, but the capture has gaps.');
  return {
    couldTell: true,
    explanation: "Neither the Mali's MMUs nor a System MMU reported one in the kernel's log.",
  };
}
