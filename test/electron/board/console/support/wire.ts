import { ConsoleSession } from '#electron/board/console/console-session';

/** A session whose far end is a script in this process. It holds nothing that must be closed. */
export async function openWire(options = {}) {
  const listeners = [];
  let events;
  const link = {
    write: async (bytes) =>
      void setImmediate(() => listeners.forEach((listener) => listener(bytes))),
    close: async () => {},
  };
  const openLink = async (_settings, linkEvents) => ((events = linkEvents), link);
  const session = new ConsoleSession({ name: 'wire', openLink, reconnect: false, ...options });
  await session.connect();
  const port = {
    write: (content) => content.length > 0 && events.onData(Buffer.from(content)),
    onData: (listener) => listeners.push(listener),
    unplug: () =>
      events.onLost({ code: 'link-lost', cause: 'The wire has gone.', remedy: 'Plug it in.' }),
  };
  return { session, port };
}
