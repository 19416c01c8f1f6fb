/** One line's worth of a string in C source, which the kernel may print. */
export interface FormatString {
  /** The line of the call, which may begin above the string. */
  line: number;
  /** The function or macro that gets the string. Empty for one in a table or an assignment. */
  callee: string;
  /** With runs of white space made one space. It ends in "\n" where the source's does. */
  format: string;
}

/** Comments and character constants are matched only so that quotes in them are passed over. */
const TOKEN = /\/\*[^]*?\*\/|\/\/.*|'(?:\\.|[^'\\\n]){1,4}'|"(?:\\[^]|[^"\\\n])*"/g;
/** What may stand between two parts of one string: white space, and macros that give more text. */
const JOINT = /^[\s\\\w]*(?:\(\w*\)[\s\\\w]*)?$/;
const MAX_JOINT_LENGTH = 200;
/** How far before its string a call's name is looked for. */
const MAX_CALL_LENGTH = 300;
const NEVER_LOGGED =
  /^(?:MODULE_|seq_|sysfs_emit|TP_printk|trace_printk|_*asm|_*volatile|str\w*cmp|sscanf|static_assert|BUILD_BUG|SOC_|SND_SOC_|PINCTRL_)/;
/** As in `#define pr_fmt(fmt) "cma: " fmt`. It starts every message of a file, and prints none. */
const PREFIX_ONLY = /: $/;

function unescape(body: string): string {
  return body.replace(/\\([^])/g, (_, code: string) => {
    if (code === '\n' || code === 'r') return '';
    return code === 'n' ? '\n' : code === 't' ? ' ' : code;
  });
}

/** The call whose arguments hold the string that starts here. */
function enclosingCall(source: string, start: number): { callee: string; at: number } {
  let depth = 0;
  for (let at = start - 1; at >= Math.max(0, start - MAX_CALL_LENGTH); at--) {
    const character = source[at];
    if (character === ';' || character === '{' || character === '}') break;
    if (character === ')') depth++;
    if (character !== '(' || depth-- > 0) continue;
    const callee = /(\w+)\s*$/.exec(source.slice(Math.max(0, at - 60), at))?.[1];
    if (callee) return { callee, at };
    depth = 0;
  }
  return { callee: '', at: start };
}

/** Adjacent literals as one, as the compiler joins them. A macro between two becomes "%s". */
function* joinedLiterals(source: string): Generator<{ start: number; text: string }> {
  let open: { start: number; text: string } | undefined;
  let end = 0;
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    if (token[0] !== '"') continue;
    const text = unescape(token.slice(1, -1));
    const joint = index - end <= MAX_JOINT_LENGTH ? source.slice(end, index) : ';';
    if (open && JOINT.test(joint)) {
      open.text += /\w/.test(joint) ? `%s${text}` : text;
    } else {
      if (open) yield open;
      open = { start: index, text };
    }
    end = index + token.length;
  }
  if (open) yield open;
}

/**
 * Every string in a C file that could be a message. Drivers wrap printk in macros of their own, so
 * the callee is not required to be a known one.
 */
export function findFormatStrings(source: string): FormatString[] {
  const found: FormatString[] = [];
  let line = 1;
  let nextNewline = source.indexOf('\n');
  for (const { start, text } of joinedLiterals(source)) {
    if (!/[ \n]/.test(text)) continue;
    const { callee, at } = enclosingCall(source, start);
    if (NEVER_LOGGED.test(callee) || (!callee && PREFIX_ONLY.test(text))) continue;
    for (; nextNewline >= 0 && nextNewline < at; line++) {
      nextNewline = source.indexOf('\n', nextNewline + 1);
    }
    for (const part of text.split(/(?<=\n)/)) {
      const words = part.replace(/\s+/g, ' ').trim();
      if (words) found.push({ line, callee, format: part.endsWith('\n') ? `${words}\n` : words });
    }
  }
  return found;
}
