import { closeSync, openSync, writeSync } from 'node:fs';

const LINES_PER_WRITE = 6000;
const FRAME_US = 16_667;
const FENCE_SLOTS = 64;
export const RUN_US = { gp: 1200, pp: 7400 };

function row(task: string, timeUs: number, event: string): string {
  const time = (timeUs / 1e6).toFixed(6).padStart(12);
  return `${task.padStart(24)} [00${timeUs % 2}] ..... ${time}: ${event}\n`;
}

function frameLines(frame: number): string[] {
  const startUs = 100_000_000 + frame * FRAME_US;
  const [gp, pp] = (['gp', 'pp'] as const).map((ring, index) => {
    const slot = (frame * 2 + index) % FENCE_SLOTS;
    const fence = `fence=${(0xc41f0000 + slot * 0x140).toString(16)}`;
    const entity = `entity=c2a4b10${index}`;
    const job = `${entity}, id=${frame + 1}, ${fence}, ring=${ring}, job count:0, hw job count:0`;
    return { job, done: `drm_sched_process_job: ${fence} signaled` };
  });
  const gpEndUs = startUs + 100 + RUN_US.gp;
  return [
    row('glmark2-es2-812', startUs, `drm_sched_job: ${gp.job}`),
    row('glmark2-es2-812', startUs + 40, `drm_sched_job: ${pp.job}`),
    row('gp-95', startUs + 100, `drm_run_job: ${gp.job}`),
    row('<idle>-0', gpEndUs, gp.done),
    row('pp-96', gpEndUs + 60, `drm_run_job: ${pp.job}`),
    row('<idle>-0', gpEndUs + 60 + RUN_US.pp, pp.done),
  ];
}

/** Writes ftrace text of lima drawing at 60 fps, and returns the number of frames in it. */
export function writeSchedulerTrace(path: string, lineCount: number): number {
  const file = openSync(path, 'w');
  let frames = 0;
  try {
    for (let written = 0; written < lineCount;) {
      const lines: string[] = [];
      const wanted = Math.min(LINES_PER_WRITE, lineCount - written);
      while (lines.length < wanted) lines.push(...frameLines(frames++));
      writeSync(file, lines.join(''));
      written += lines.length;
    }
  } finally {
    closeSync(file);
  }
  return frames;
}
