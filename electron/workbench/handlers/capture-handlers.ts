import type { captureCalls } from '#core/presentation/api/capture-calls';
import { compareCaptures } from '#core/analysis/compare/compare';
import { DEFAULT_TOLERANCES } from '#core/formats/tolerances';
import { runQuery } from '#core/presentation/queries/index';
import { findLogLine, readLog } from '../captures/read-log';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function captureHandlers(workbench: Workbench): Handlers<typeof captureCalls> {
  const { sides, settings, captureFolder } = workbench;
  return {
    query: ({ capture, name, params }) =>
      runQuery(sides.byId(capture).model, name, params as never),
    async compareSides() {
      const { left, right } = sides;
      if (!left || !right) return null;
      // Errors are compared once both sides are whole.
      if (left.busy || right.busy) return compareCaptures(left.model, right.model);
      const diagnosed = [await left.conclude(), await right.conclude()] as const;
      return compareCaptures(left.model, right.model, DEFAULT_TOLERANCES, diagnosed);
    },
    readLog: (request, { signal }) => readLog(sides.byId(request.capture), request, signal),
    findLogLine: ({ capture, line }) => findLogLine(sides.byId(capture), line),

    async openFile({ path, side }) {
      await sides.open(side, path);
    },
    openExample: () => workbench.runs.openExample(),
    clearSide: ({ side }) => sides.place(side, null),
    swapSides: () => sides.swap(),

    async listCaptures() {
      await settings.refresh();
      return captureFolder.list(settings.notes());
    },
    setNote: ({ path, note }) => settings.setNote(path, note),
    async deleteCapture({ path }) {
      sides.forget(path);
      await captureFolder.remove(path);
      await settings.setNote(path, '');
    },
  };
}
