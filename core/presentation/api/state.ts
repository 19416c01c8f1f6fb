import { z } from 'zod';
import type { Origin } from '../../formats/capture/header';
import type { Likeness, Trait } from '../../formats/capture/likeness';
import type { ConsoleStatus } from '../../reading/console/status';
import type { DataSource } from '../../formats/events/run';
import type { Overview } from '../queries/overview';
import type { SavedConsole, SavedTarget, Theme } from '../../formats/settings';

export const SIDE_NAMES = ['left', 'right'] as const;
export const sideName = z.enum(SIDE_NAMES);
export type SideName = z.infer<typeof sideName>;

export interface CaptureState extends Overview {
  id: number;
  path: string;
  origin: Origin;
  title: string;
  target: string;
  board?: string;
  kernel?: string;
  workload?: string;
  /** Set for a simulation that started from the state of a real board. */
  like?: Likeness;
  /** The capture is still being recorded, simulated or read. */
  busy: boolean;
  /** The capture belongs to an open console. It grows, but is not `busy`: nothing waits for it. */
  isOpenConsole: boolean;
  /** From 0 to 1, where the end is known. */
  progress: number | null;
  /** Why it could not be read or saved in full. */
  problem: string | null;
}

export function isGrowing(capture: CaptureState | null): boolean {
  return capture !== null && (capture.busy || capture.isOpenConsole);
}

export interface ConnectionState {
  status: 'disconnected' | 'connecting' | 'connected' | 'lost';
  address?: string;
  /** Why the link was lost. */
  cause?: string;
  board?: {
    model: string;
    kernel: string;
    profileId: string;
    profileName: string;
    /** No profile matched, so one was drafted from what the board reports. */
    drafted: boolean;
    /** What a simulation of it takes from the board, and what from the profile. */
    traits: Trait[];
    sources: { source: DataSource; present: boolean; detail: string }[];
  };
}

/** A paste, a sequence or a wait for U-Boot: the one under way, or else the last. */
export interface ConsoleTask {
  stage: 'running' | 'done' | 'failed';
  text: string;
  /** From 0 to 1, where the end is known. */
  progress: number | null;
}

export type KernelCrash = 'oopsed' | 'panicked';

export interface ConsoleState {
  /** The open console, or else the last one. */
  session: {
    address: string;
    status: ConsoleStatus;
    capture: { id: number; origin: Origin; incidentCount: number; problem: string | null };
    task: ConsoleTask | null;
    /** The worst that the kernel has done since the latest boot test ended. */
    crashSinceBoot: KernelCrash | null;
  } | null;
  saved: SavedConsole[];
  isLogging: boolean;
}

/** All that the main process holds for the window, so that a reload loses nothing. */
export interface WorkbenchState {
  sides: Record<SideName, CaptureState | null>;
  connection: ConnectionState;
  console: ConsoleState;
  theme: Theme;
  targets: SavedTarget[];
  /** Things that went wrong with nobody waiting for an answer. */
  notices: string[];
}

export function isRecordingBoard({ sides }: WorkbenchState): boolean {
  return [sides.left, sides.right].some((side) => side?.busy && side.origin === 'live');
}
