import { escapeMarkup } from '../../../base/text/markup';

/** Text that is already HTML. Only `markup` makes it, so everything else gets escaped. */
export class Markup {
  constructor(readonly html: string) {}
}

type Content = Markup | string | number | null | undefined | false | Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.html;
  if (Array.isArray(content)) return content.map(render).join('');
  return content || content === 0 ? escapeMarkup(String(content)) : '';
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(contents[index])).join(''));
}

export function table(headings: string[], rows: Content[][]): Markup | null {
  if (!rows.length) return null;
  const head = headings.map((heading) => markup`<th>${heading}</th>`);
  const body = rows.map(
    (cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  return markup`<table><tr>${head}</tr>\n${body}</table>`;
}
