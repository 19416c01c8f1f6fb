import type { BootOutcome } from '#core/analysis/boot-test/report';

/** `git bisect run` skips a commit on 125, and calls it bad on any other status from 1 to 127. */
export const EXIT_UNTESTED = 125;
/** As a shell reports Ctrl-C. From 128 up, `git bisect run` stops and marks nothing. */
export const EXIT_CANCELLED = 130;

export const BOOT_EXIT_STATUSES: Record<BootOutcome, number> = {
  good: 0,
  bad: 1,
  'broken-bench': EXIT_UNTESTED,
};
