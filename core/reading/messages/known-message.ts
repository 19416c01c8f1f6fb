import type { FindingKind, KindSet } from '../../formats/finding-kinds';

/** What is known of one kind of trouble that a log can report. Each gives one finding. */
export interface KnownMessage {
  kind: FindingKind;
  severity: 'error' | 'warning';
  /**
   * The lines that show it. A string is looked for in every line. A pattern is tried only on lines
   * that hold an error word or such a string, and its groups, if any, name the line's subjects.
   */
  signs: (string | RegExp)[];
  /** A line of this kind. A test holds that it gives this finding. */
  example: string;
  /** "{}" stands for the devices, or the subjects, that the lines name. */
  title: string;
  explanation: string;
  actions: string[];
  /** The line gives the cause, and not only an effect, so its finding is certain. */
  showsCause?: boolean;
  /** Healthy boards print it too, so it is only a note in a boot that went on to init. */
  isHarmlessAtBoot?: boolean;
  /** Why it does no harm during a boot, where it is then not even a note. */
  routineAtBoot?: string;
  /** The kernel tries again, so the line is routine in a boot in which its device then comes up. */
  isRetried?: boolean;
  /** Error lines nearby that belong to the same trouble: unknown ones, or those of a later entry. */
  tells?: RegExp;
  /** The boot gets no further, though the kernel runs on. */
  endsBoot?: boolean;
  /** Findings of these kinds have told it already. */
  partOf?: KindSet;
}
