/** What we use of serialport's native binding. Its package hides its own types behind `exports`. */
export interface SerialBinding {
  list(): Promise<{ path: string; manufacturer?: string; friendlyName?: string }[]>;
  open(options: { path: string } & Record<string, string | number | boolean>): Promise<OpenPort>;
}

export type OpenPort = AnyPort | UnixPort;

interface AnyPort {
  readonly isOpen: boolean;
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Buffer): Promise<void>;
  set(signals: { dtr: boolean; rts: boolean; brk: boolean }): Promise<void>;
  update(settings: { baudRate: number }): Promise<void>;
  close(): Promise<void>;
}

interface UnixPort extends AnyPort {
  readonly fd: number | null;
  readonly poller: { once(event: 'readable', listener: (error: Error | null) => void): void };
}

/** Loaded on first use, so that commands which open no port start without it. */
export async function loadBinding(): Promise<SerialBinding> {
  const { SerialPort } = await import('serialport');
  return SerialPort.binding as SerialBinding;
}
