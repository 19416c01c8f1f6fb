// Prettier's parser reads the Markdown, so the manual needs no library of its own.
import { parsers } from 'prettier/plugins/markdown';

const PLAIN_TAGS = {
  paragraph: 'p',
  emphasis: 'em',
  strong: 'strong',
  delete: 'del',
  blockquote: 'blockquote',
  listItem: 'li',
};

export function escapeHtml(text) {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function textOf(node) {
  return node.value ?? node.children?.map(textOf).join('') ?? '';
}

/** As on GitHub, so that one link works in both places: "Boot tests, in CI" is "boot-tests-in-ci". */
function anchorOf(heading) {
  const words = textOf(heading).toLowerCase();
  return words.replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-');
}

/**
 * @param resolveLink Maps the target of a link or an image. Where it gives null, only text is shown.
 * @returns The text of the first heading as `title`, the page as `html`, and its headings' `anchors`.
 */
export async function markdownToHtml(markdown, resolveLink) {
  const inside = (node) => node.children.map(render).join('');

  function renderTable({ children: [head, ...body], align }) {
    const row = ({ children }, tag) => {
      const cells = children.map(
        (cell, index) => `<${tag} class="${align[index] ?? 'left'}">${inside(cell)}</${tag}>`,
      );
      return `<tr>${cells.join('')}</tr>\n`;
    };
    return `<table>${row(head, 'th')}${body.map((one) => row(one, 'td')).join('')}</table>\n`;
  }

  function renderLink(node) {
    const target = resolveLink(node.url);
    if (target) return `<a href="${escapeHtml(target)}">${inside(node)}</a>`;
    const showsAddress = textOf(node) === node.url;
    return showsAddress ? inside(node) : `${inside(node)} (${escapeHtml(node.url)})`;
  }

  function renderImage({ url, alt }) {
    const [source, text] = [resolveLink(url), escapeHtml(alt ?? '')];
    return source ? `<img src="${escapeHtml(source)}" alt="${text}">` : text;
  }

  function render(node) {
    const tag = PLAIN_TAGS[node.type];
    if (tag) return `<${tag}>${inside(node)}</${tag}>`;
    switch (node.type) {
      case 'text':
        return escapeHtml(node.value);
      case 'inlineCode':
        return `<code>${escapeHtml(node.value)}</code>`;
      case 'code':
        return `<pre>${escapeHtml(node.value)}</pre>\n`;
      case 'heading':
        return `\n<h${node.depth} id="${anchorOf(node)}">${inside(node)}</h${node.depth}>\n`;
      case 'list':
        return node.ordered
          ? `<ol start="${node.start ?? 1}">${inside(node)}</ol>\n`
          : `<ul>${inside(node)}</ul>\n`;
      case 'table':
        return renderTable(node);
      case 'link':
        return renderLink(node);
      case 'image':
        return renderImage(node);
      case 'break':
        return '<br>';
      case 'thematicBreak':
        return '<hr>';
      default:
        return renderAsWritten(node);
    }
  }

  /** Raw HTML, and what Prettier takes for mathematics, such as "$a and $b". Comments are dropped. */
  function renderAsWritten({ position: { start, end } }) {
    const source = markdown.slice(start.offset, end.offset);
    return source.startsWith('<!--') ? '' : escapeHtml(source);
  }

  const root = await parsers.markdown.parse(markdown, {});
  const headings = root.children.filter(({ type }) => type === 'heading');
  const title = headings.length ? textOf(headings[0]) : '';
  return { title, html: inside(root), anchors: headings.map(anchorOf) };
}
