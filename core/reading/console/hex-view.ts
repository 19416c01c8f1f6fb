const BYTES_PER_ROW = 16;
const COLUMNS_PER_BYTE = 3;
const OFFSET_DIGITS = 8;
const FIRST_PRINTABLE = 0x20;
const LAST_PRINTABLE = 0x7e;

const HEX_CELLS = Array.from({ length: 256 }, (_, byte) => `${hex(byte, 2)} `);

/**
 * Turns a stream into rows such as `00000000  6c 6f 67 ...  |log...|`. Each byte shows as soon as
 * it arrives, and a row's text follows once the row is full, so nothing is ever redrawn.
 */
export class HexView {
  private offset = 0;
  private rowText = '';

  format(bytes: Uint8Array): string {
    let output = '';
    for (const byte of bytes) {
      if (!this.rowText) output += `${hex(this.offset, OFFSET_DIGITS)}  `;
      output += HEX_CELLS[byte];
      this.offset++;
      const isPrintable = byte >= FIRST_PRINTABLE && byte <= LAST_PRINTABLE;
      this.rowText += isPrintable ? String.fromCharCode(byte) : '.';
      if (this.rowText.length === BYTES_PER_ROW) output += this.endRow();
    }
    return output;
  }

  /** Completes the row that has been begun, if any. */
  endRow(): string {
    if (!this.rowText) return '';
    const padding = ' '.repeat((BYTES_PER_ROW - this.rowText.length) * COLUMNS_PER_BYTE);
    const end = `${padding} |${this.rowText}|\r\n`;
    this.rowText = '';
    return end;
  }
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}
