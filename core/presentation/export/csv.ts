import { UserError } from '../../base/errors';
import { eventSchema, type BenchEvent, type EventSink } from '../../formats/events';
import { NEWEST_FIELDS, RELEASED_FIELDS } from './csv-columns';
import type { TextSink } from './formats';

const LEADING_COLUMNS = ['origin', 'timeUs', 'type', 'line'];
/** These place an event within one reading of its file, and mean nothing outside it. */
const INTERNAL_FIELDS = ['areaId', 'boot', 'sinceUs'];

/** A spreadsheet would run text that starts like this as a formula. */
const FORMULA_START = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

export function csvCell(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  // Some locales split cells at a semicolon, so a formula could also start after one.
  const harmless = text.split(';').map((part) => (FORMULA_START.test(part) ? `'${part}` : part));
  return `"${harmless.join(';').replaceAll('"', '""')}"`;
}

/** One row an event, with a column for each field of the chosen types. */
export class CsvWriter {
  private readonly types: Set<string>;
  private readonly columns: string[];

  /**
   * @param wanted Event types, or families such as "cma". Empty for all.
   * @param hasTwoSides Adds last columns that say whose each row is.
   */
  constructor(
    private readonly write: TextSink,
    wanted: string[] = [],
    hasTwoSides = false,
  ) {
    const schemas = wanted.length ? wanted.flatMap(schemasNamed) : eventSchema.options;
    this.types = new Set(schemas.map((schema) => schema.shape.type.value));
    const released = schemas.flatMap(
      ({ shape }) => RELEASED_FIELDS[shape.type.value]?.split(' ') ?? [],
    );
    const fields = schemas.flatMap(({ shape }) => Object.keys(shape));
    fields.sort((a, b) => NEWEST_FIELDS.indexOf(a) - NEWEST_FIELDS.indexOf(b));
    this.columns = [...new Set([...LEADING_COLUMNS, ...released, ...fields])].filter(
      (column) => !INTERNAL_FIELDS.includes(column),
    );
    if (hasTwoSides) this.columns.push('side', 'file');
    write(`${this.columns.join(',')}\r\n`);
  }

  rowsOf(origin: string, owner?: { side: string; file: string }): EventSink {
    return (event: BenchEvent) => {
      if (!this.types.has(event.type)) return;
      const fields: Record<string, unknown> = { ...event, ...owner, origin };
      this.write(`${this.columns.map((column) => csvCell(fields[column])).join(',')}\r\n`);
    };
  }
}

function schemasNamed(name: string) {
  const matching = eventSchema.options.filter(({ shape }) =>
    `${shape.type.value}.`.startsWith(`${name}.`),
  );
  if (matching.length) return matching;
  const known = eventSchema.options.map(({ shape }) => shape.type.value).join(', ');
  throw new UserError(`There are no "${name}" events. Known: ${known}.`);
}
