/**
 * From macOS 15 on, an application without the Local Network permission gets EHOSTUNREACH, as if
 * the cable were out: https://github.com/ZenNotes/zennotes/issues/481
 * @returns A sentence to append to a message, with its leading space, or nothing.
 */
export function localNetworkHint(code: string | undefined): string {
  if (process.platform !== 'darwin' || code !== 'EHOSTUNREACH') return '';
  return ' Also check that System Settings, Privacy & Security, Local Network allows this application.';
}
