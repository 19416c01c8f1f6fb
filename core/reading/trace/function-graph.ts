import { US_PER_SECOND } from '../../base/units';

/** The time, which is optional, and the CPU: "  360.774522 |   1) ". */
const START = /^[\s>]*(?:(\d{1,10}\.\d{6}) +\| +)?\d{1,4}\) /;
/** A call, a return, a comment, or the mark of an interrupt. */
const BODY = /\| .*(?:[{};]|\*\/)\s*$|=> \|\s*$|<=+ \|\s*$/;
const TASK_SWITCH = /^ *\S.{0,20}-\d+ +=> +\S.{0,20}-\d+\s*$/;
const TASK = /^ *(\S[^|]{0,20}-\d{1,8}) +\|/;
const EVENT_COMMENT = /\| +\/\* (\w+: .*)\*\/\s*$/;
const MAX_LINE_LENGTH = 1024;

export interface GraphLine {
  /** The task as the ordinary layout has it, or nothing. */
  columns: string;
  timeUs: number | null;
  /** "name: fields" for a tracepoint, which this tracer prints as a comment, or else nothing. */
  event: string;
}

/** Reads a line of the function_graph tracer. */
export function graphLineIn(text: string): GraphLine | null {
  const start = text.length > MAX_LINE_LENGTH ? null : START.exec(text);
  if (!start) return null;
  const rest = text.slice(start[0].length);
  if (!BODY.test(rest) && !TASK_SWITCH.test(rest)) return null;
  const task = TASK.exec(rest)?.[1];
  return {
    columns: task ? `${task} [000] ` : '',
    timeUs: start[1] ? Math.round(Number(start[1]) * US_PER_SECOND) : null,
    event: EVENT_COMMENT.exec(rest)?.[1]?.trimEnd() ?? '',
  };
}
