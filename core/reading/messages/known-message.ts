import type { FindingKind, KindSet } from '../../formats/finding-kinds';

/** What is known of one kind of trouble that a log can report. Each gives one finding. */
export interface KnownMessage {
  kind: FindingKind;
  severity: 'error' | 'warning';
  /**
   * The lines that show it. A string is looked for in every line. A pattern is tried only on lines
   * that hold an error word or such a string, and its group, if any, names the line's subject.
   */
  signs: (string | RegExp)[];
  /** A line of this kind. A test holds that it gives this finding. */
  example: string;
  /** "{}" stands for the devices, or the subjects, that the lines name. */
  title: string;
  explanation: string;
  actions: string[];
  /** Healthy boards print it too, so it is only a note in a boot that went on to init. */
  isHarmlessAtBoot?: boolean;
  /** Findings of these kinds have told it already. */
  partOf?: KindSet;
}
