import { readFileSync } from 'node:fs';
import type { BenchEvent, EventOf, EventType } from '#core/formats/events/index';
import { parseProfile } from '#core/formats/profile/parse';
import type { Profile } from '#core/formats/profile/schema';
import { parseWorkload } from '#core/formats/workload/parse';
import type { Workload } from '#core/formats/workload/schema';
import { simulateWorkload } from '#simulator/run/simulate';
import { SimulatedBoard } from '#simulator/run/simulated-board';
import { runStep } from '#simulator/run/steps/run-step';
import { unrollSteps } from '#core/formats/workload/unroll';

export function readProjectFile(path: string): string {
  return readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
}

/** A shipped profile, with any of its top-level fields replaced. */
export function shippedProfile(id = 'qemu-exynos4210', changes: object = {}): Profile {
  const fields = JSON.parse(readProjectFile(`board-profiles/${id}.json`));
  return parseProfile(JSON.stringify({ ...fields, ...changes }), id);
}

export function shippedWorkload(name: string): Workload {
  return parseWorkload(readProjectFile(`board-profiles/workloads/${name}.json`), name);
}

export function workloadOf(steps: object[]): Workload {
  return parseWorkload(JSON.stringify({ name: 'test', steps }));
}

function recording() {
  const events: BenchEvent[] = [];
  const of = <Type extends EventType>(type: Type) =>
    events.filter((event): event is EventOf<Type> => event.type === type);
  return { events, of, onEvent: (event: BenchEvent) => void events.push(event) };
}

/** Runs a workload, or a list of steps, to its end. */
export function simulate(steps: Workload | object[], profile = shippedProfile(), seed = 1) {
  const { events, of, onEvent } = recording();
  const workload = Array.isArray(steps) ? workloadOf(steps) : steps;
  simulateWorkload({ workload, profile, seed, onEvent });
  return { events, of, steps: of('step'), log: of('log.line').map((line) => line.text) };
}

/** A board to drive by hand, after it has run these steps. */
export function bootBoard(profile = shippedProfile(), steps: object[] = []) {
  const { events, of, onEvent } = recording();
  const board = new SimulatedBoard({ profile, seed: 1, onEvent });
  for (const { step, index } of unrollSteps(workloadOf(steps))) runStep(board, step, index);
  return { board, events, of };
}
