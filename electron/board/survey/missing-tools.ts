/**
 * Android's toolbox of 2012 has no od, tr, uname, wc or zcat, and at first no grep. Questions that use them
 * get shell functions of those names: BusyBox's where there is one, or else small ones for mksh.
 */
import { shellQuote, type BoardShell } from '../shell';

const TOOLS = ['grep', 'od', 'tr', 'uname', 'wc', 'zcat'] as const;
type Tool = (typeof TOOLS)[number];

/** Where people put a BusyBox on Android, beside the folders of PATH. */
const BUSYBOX_PATHS = ['busybox', '/system/xbin/busybox', '/data/local/tmp/busybox'];

/**
 * Takes -e, -c, -h, -i, -l and -F. A pattern becomes a glob, so it may hold only ^, $, ., .* and
 * brackets. With any other option it fails, and the question has no answer.
 */
const MKSH_GREP = `grep() (
  OPTIND=1 flags= n=0 status=1
  while getopts e:chilF option; do
    case $option in e) globs[n++]=$OPTARG;; [?]) exit 2;; *) flags=$flags$option;; esac
  done
  shift $((OPTIND - 1))
  [ $n = 0 ] && globs[n++]=$1 && shift
  [[ $flags = *i* ]] && typeset -l glob text
  [[ $flags = *F* ]] || while ((n--)); do
    glob=*\${globs[n]}*; glob=\${glob#'*^'}; glob=\${glob%'$*'}; glob=\${glob//'[^'/[!}
    glob=\${glob//'.*'/*}; globs[n]=\${glob//./?}
  done
  search() {
    count=0
    while IFS= read -r line || [ -n "$line" ]; do
      text=$line
      for glob in "\${globs[@]}"; do
        if [[ $flags = *F* ]]; then [[ $text = *"$glob"* ]]; else [[ $text = $glob ]]; fi || continue
        count=$((count + 1)) status=0
        [[ $flags = *[cl]* ]] || print -r -- "$2$line"
        break
      done
    done
    [[ $flags = *c* ]] && print -r -- "$2$count"
    [[ $flags = *l* && $count != 0 ]] && print -r -- "$1"
  }
  [ $# = 0 ] && search
  for file; do
    label=; [[ $# != 1 && $flags != *h* ]] && label=$file:
    [ -r "$file" ] && search "$file" "$label" <"$file"
  done
  exit $status
)`;

/** Replaces NULs, and nothing else. */
const MKSH_TR = `tr() {
  while IFS= read -r -d '' piece; do print -rn -- "$piece"; print -n -- "$2"; done
  print -rn -- "$piece"
}`;

/** Prints its input in hex, whatever its options. */
const MKSH_OD = `od() (
  set +U; typeset -Ui16 -Z5 byte
  while read -arN 32 bytes || [ \${#bytes[*]} != 0 ]; do
    for byte in "\${bytes[@]}"; do print -n "\${byte#16#}"; done; print; unset bytes
  done
)`;

/** Takes only -c, and then files. */
const MKSH_WC = `wc() (
  set +U; [ "$1" = -c ] && shift || exit 2
  for file; do unset bytes; read -arN -1 bytes <"$file"; print -r -- "\${#bytes[*]} $file"; done
)`;

const FOR_MKSH: Partial<Record<Tool, string>> = {
  grep: MKSH_GREP,
  od: MKSH_OD,
  tr: MKSH_TR,
  wc: MKSH_WC,
};

const LOOK_FOR_TOOLS = [
  `for tool in ${TOOLS.join(' ')}; do type $tool >/dev/null 2>&1 || echo "lacks $tool"; done`,
  `for path in ${BUSYBOX_PATHS.join(' ')}; do type $path >/dev/null 2>&1 && echo "has $path"; done`,
  'echo "shell $KSH_VERSION"',
].join('; ');

const definitionsByShell = new WeakMap<BoardShell, string>();

/** Lines that define what the board lacks. It is asked once for each connection. */
export async function missingToolDefinitions(
  shell: BoardShell,
  signal?: AbortSignal,
): Promise<string> {
  const definitions =
    definitionsByShell.get(shell) ??
    defineTools((await shell.run(LOOK_FOR_TOOLS, { signal })).output.split('\n'));
  definitionsByShell.set(shell, definitions);
  return definitions;
}

function defineTools(answer: string[]): string {
  const busybox = BUSYBOX_PATHS.find((path) => answer.includes(`has ${path}`));
  const isMksh = answer.some((line) => /^shell .*MIRBSD KSH/.test(line));
  const define = (tool: Tool) => {
    if (busybox) return `${tool}() { ${shellQuote(busybox)} ${tool} "$@"; }`;
    return (isMksh && FOR_MKSH[tool]?.replace(/\n +/g, '\n')) || ':';
  };
  const missing = TOOLS.filter((tool) => answer.includes(`lacks ${tool}`));
  return missing.map((tool) => `${define(tool)}\n`).join('');
}
