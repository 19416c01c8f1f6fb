import type { Quote } from '../../evidence/quote';

/** One error message of a log. Lines that differ only in their numbers are one message. */
export interface ErrorLine extends Quote {
  /** The device, driver or program that it names. */
  device: string | null;
  count: number;
  /** "explained" by a finding, "routine" on healthy boards, or neither. */
  status: 'unexplained' | 'explained' | 'routine';
  /** No rule explains it, but it only remarks on something absent or odd, in a boot that completed. */
  isLesser?: true;
  /** Why a routine line does no harm. */
  reason?: string;
}

export const STATUS_NAMES: Record<ErrorLine['status'], string> = {
  unexplained: 'No rule explains these',
  explained: 'Explained by the findings',
  routine: 'Routine: healthy boards print these too',
};
