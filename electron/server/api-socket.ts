import type { WebSocket } from 'ws';
import { z } from 'zod';
import { calls, type CallName, type WorkbenchMessage } from '#core/presentation/api/index';
import { messageOf, UserError } from '#core/base/errors';
import { createHandlers } from '../workbench/handlers';
import type { Workbench } from '../workbench/workbench';

const windowMessage = z.union([
  z.object({ id: z.number(), call: z.string(), params: z.unknown() }),
  z.object({ cancel: z.number() }),
]);

const CLOSE_UNSUPPORTED_DATA = 1003;

/** Answers one window's calls, and sends it the state whenever that changes. */
export function serveApi(socket: WebSocket, workbench: Workbench): void {
  const handlers = createHandlers(workbench);
  const running = new Map<number, AbortController>();
  const send = (message: WorkbenchMessage) => socket.send(JSON.stringify(message));

  async function answer(id: number, call: string, params: unknown): Promise<void> {
    const controller = new AbortController();
    running.set(id, controller);
    try {
      if (!Object.hasOwn(calls, call)) throw new UserError(`There is no call "${call}".`);
      const name = call as CallName;
      const context = {
        signal: controller.signal,
        onProgress: (progress: number) => send({ id, progress }),
      };
      const result = await handlers[name](calls[name].params.parse(params) as never, context);
      send({ id, result: result ?? null });
    } catch (error) {
      const text = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
      const { code, details } = error instanceof UserError && error.code ? error : {};
      send({ id, error: text, code, details });
    } finally {
      running.delete(id);
    }
  }

  socket.on('message', (data: Buffer) => {
    try {
      const message = windowMessage.parse(JSON.parse(data.toString()));
      if ('cancel' in message) running.get(message.cancel)?.abort();
      else void answer(message.id, message.call, message.params);
    } catch {
      socket.close(CLOSE_UNSUPPORTED_DATA, 'not a call');
    }
  });

  const unsubscribe = workbench.subscribe((state) => send({ state }));
  socket.on('close', () => {
    unsubscribe();
    for (const controller of running.values()) controller.abort();
  });
  send({ state: workbench.state() });
}
