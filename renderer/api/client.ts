import type {
  CallName,
  CallParams,
  CallResult,
  WindowMessage,
  WorkbenchMessage,
} from '#core/presentation/api/index';
import type { WorkbenchState } from '#core/presentation/api/state';
import { UserError } from '#core/base/errors';
import { withResolvers, type Resolvers } from '#core/base/with-resolvers';

const RECONNECT_MS = 1000;

export interface CallOptions {
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

const pending = new Map<number, Resolvers<unknown> & CallOptions>();
let socket: WebSocket | null = null;
let lastId = 0;

export function socketUrl(route: string): string {
  return new URL(route, location.href).href.replace(/^http/, 'ws');
}

function unreachable(): UserError {
  return new UserError('The workbench does not answer.', 'offline');
}

/** Keeps a connection to the main process. `onState` gets null while there is none. */
export function connectToWorkbench(onState: (state: WorkbenchState | null) => void): void {
  socket = new WebSocket(socketUrl('api'));
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data) as WorkbenchMessage;
    if ('state' in message) return onState(message.state);
    const waiting = pending.get(message.id);
    if ('progress' in message) return waiting?.onProgress?.(message.progress);
    pending.delete(message.id);
    if ('error' in message)
      waiting?.reject(new UserError(message.error, message.code, message.details));
    else waiting?.resolve(message.result);
  };
  socket.onclose = () => {
    for (const waiting of pending.values()) waiting.reject(unreachable());
    pending.clear();
    onState(null);
    setTimeout(() => connectToWorkbench(onState), RECONNECT_MS);
  };
}

function send(message: WindowMessage): void {
  socket?.send(JSON.stringify(message));
}

export async function ask<Name extends CallName>(
  call: Name,
  params: CallParams<Name>,
  options: CallOptions = {},
): Promise<CallResult<Name>> {
  if (socket?.readyState !== WebSocket.OPEN) throw unreachable();
  const id = ++lastId;
  const answer = withResolvers<unknown>();
  pending.set(id, { ...answer, ...options });
  options.signal?.addEventListener('abort', () => {
    if (!pending.delete(id)) return;
    send({ cancel: id });
    answer.reject(new UserError('Cancelled.', 'cancelled'));
  });
  send({ id, call, params });
  return answer.promise as Promise<CallResult<Name>>;
}

/** @returns The path of the copy that the main process keeps. */
export async function uploadFile(file: File): Promise<string> {
  const address = `upload?${new URLSearchParams({ name: file.name })}`;
  const response = await fetch(address, { method: 'PUT', body: file });
  if (!response.ok) throw new UserError(await response.text());
  return response.text();
}
