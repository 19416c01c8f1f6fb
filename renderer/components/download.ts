/** Offers a blob, or a data: address, as a file. */
export function download(content: Blob | string, fileName: string): void {
  const link = document.createElement('a');
  link.href = typeof content === 'string' ? content : URL.createObjectURL(content);
  link.download = fileName;
  link.click();
  URL.revokeObjectURL(link.href);
}
