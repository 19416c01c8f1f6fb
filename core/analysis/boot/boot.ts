import type { BootStage } from '../../formats/events/boot-stages';
import type { DriverProbe } from './driver-probes';
import type { InitcallRanking, TimedCall } from './initcalls';
import type { Quote } from '../evidence/quote';

export const STAGE_NAMES: Record<BootStage, string> = {
  'u-boot': 'U-Boot',
  autoboot: 'Autoboot',
  load: 'Loading images',
  handover: 'Handover',
  kernel: 'Early kernel',
  drivers: 'Drivers',
  root: 'Root file system',
  init: 'Init',
  login: 'Login',
};

export const FACT_NAMES = {
  loader: 'Boot loader',
  kernel: 'Kernel',
  model: 'Model',
  commandLine: 'Command line',
  cma: 'CMA',
} as const;

export type BootFacts = Partial<Record<keyof typeof FACT_NAMES, string>>;

/** Times count from the boot's first timed line, and are null where its lines have none. */
export interface StageSpan {
  stage: BootStage;
  quote: Quote;
  startUs: number | null;
  durationUs: number | null;
}

export interface Silence {
  startUs: number;
  durationUs: number;
  before: Quote;
  after: Quote;
}

export type StopReason =
  | 'crash'
  | 'stall'
  | 'loader-error'
  | 'silent-kernel'
  | 'no-root'
  | 'init-gave-up'
  | 'console-handover'
  | 'unused-resources'
  | 'initcall'
  | 'reset';

/** Why a boot stopped, as far as its own lines show. */
export interface StopCause {
  title: string;
  explanation: string;
  confidence: 'certain' | 'likely' | 'possible';
  /** Only lines that bear on it, in the log's order. */
  evidence: Quote[];
  actions: string[];
}

export interface BootVerdict {
  /** "unfinished" claims nothing: the log may be an excerpt, or the board may still be booting. */
  outcome: 'completed' | 'stopped' | 'unfinished';
  reason?: StopReason;
  summary: string;
  cause?: StopCause;
  /** Soon after init started, the boot loader ran again, with no panic or shutdown before it. */
  wasReset?: boolean;
  lastLine: Quote | null;
  /** The error from which the stop followed, where the log shows one. */
  firstError: Quote | null;
  followed: Quote[];
  /** Error lines before that, which need not have anything to do with it. */
  otherErrors: Quote[];
}

export interface Boot {
  /** Counted from 1 within its log. */
  number: number;
  facts: BootFacts;
  stages: StageSpan[];
  durationUs: number | null;
  /** The longest first. */
  silences: Silence[];
  /** Only of a boot with `initcall_debug`. */
  initcalls?: InitcallRanking | undefined;
  probes: DriverProbe[];
  verdict: BootVerdict;
}

/** A boot with its text, which only a comparison needs. */
export interface FullBoot extends Boot {
  lines: Quote[];
  timedCalls: TimedCall[];
  /** The first lines after the boot was over, in which modules may still bring devices up. */
  laterLines: (Quote & { untimed?: boolean })[];
}

export function withoutLines({ lines, laterLines, timedCalls, ...boot }: FullBoot): Boot {
  return boot;
}
