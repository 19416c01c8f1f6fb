/**
 * The shell functions through which commands run. They live in the board's login shell, need no
 * writable file, and print frames that `FrameReader` takes apart. Frames begin and end with control
 * bytes, which are spelled here as escapes, so no echo of what we type can be taken for one.
 */
import { shellQuote } from '#electron/board/shell';
import { CHECKSUMS } from './checksums';

/**
 * Android has no printf. Its shell, mksh, reads the same escapes between $' and '. This takes %s
 * and %d, and prints no NUL.
 */
const PRINTF_FOR_MKSH =
  `printf() { typeset a f o=; eval "f=\\$'$1'"; shift; ` +
  'for a; do o=$o${f%%%[sd]*}$a f=${f#*%[sd]}; done; print -rn -- "$o$f"; }';

/** The assignment is there for the terminal, which knows our echoes by the `_ob_` in them. */
const PROVIDE_PRINTF = `_ob_c=; unset -f printf; type printf >/dev/null 2>&1 || ${PRINTF_FOR_MKSH}`;

/** A reply goes out three times, in case of noise. */
const LOADER_FUNCTIONS = [
  `_ob_say() { _ob_m="$*"; for _ob_i in 1 2 3; do printf '\\036%d=%s\\037\\r' \${#_ob_m} "$_ob_m"; done; echo; }`,
  // ID OFFSET LENGTH TEXT: a piece that is short, or has been added already, is left out.
  '_ob_add() { [ $2 = 0 ] && _ob_c=; [ ${#_ob_c} = $2 ] && [ ${#4} = $3 ] && _ob_c=$_ob_c$4; _ob_say $1 has ${#_ob_c}; }',
];

/** What `_ob_say` prints, for the one line that comes before it. */
function replyCommand(text: string): string {
  return `printf '\\036${text.length}=${text}\\037\\n'`;
}

/** Typed as they are, to receive the rest. Each replies "ok" under the id that it is given. */
export const LOADER_LINES = [
  (id: string) => `${PROVIDE_PRINTF}; ` + replyCommand(`${id} ok`),
  ...LOADER_FUNCTIONS.map((line) => (id: string) => `${line}; _ob_say ${id} ok`),
];

/**
 * Ends the discarding of input that a process left unread, which the shell would otherwise run.
 * Pressing Enter twice does too, in case we are no longer there. To a shell it means nothing.
 */
export const END_OF_PROCESS_INPUT = ': _ob_free';

const CHECKSUM_COMMANDS = Object.keys(CHECKSUMS).map(shellQuote).join(' ');

export const FUNCTIONS = `
_ob_tools() {
  for _ob_sum in ${CHECKSUM_COMMANDS} none; do echo | $_ob_sum >/dev/null 2>&1 && break; done
  _ob_m=print; sh -c 'type printf' >/dev/null 2>&1 && _ob_m=printf
  [ "$(echo b2s= | base64 -d 2>/dev/null)" = ok ] && _ob_m=base64
  _ob_say $1 tools $_ob_m $_ob_sum
}
_ob_restore() { [ -z "$_ob_tty" ] || stty "$_ob_tty"; _ob_tty= _ob_out=; }
_ob_ping() { _ob_restore; _ob_say $1 here; }
_ob_accept() {
  [ "$1" != "$_ob_id" ] || { _ob_say $1 repeated; return 1; }
  set -- "$1" "$2" $(printf %s "$1$_ob_c" | $_ob_sum)
  [ "$2" = "$3" ] || { _ob_say $1 damaged; return 1; }
  _ob_id=$1
}
_ob_frame() (
  LC_ALL=C code=
  case $KSH_VERSION in *MIRBSD*) set +U;; esac
  while [ -z "$code" ] && IFS= read -r l; do
    case $l in *$1=*) code=\${l##*=} l=\${l%$1=*}; [ -n "$l" ] || break;; esac
    printf '\\036%d:%s\\037\\n' \${#l} "$l"
  done
  [ -z "$code" ] || _ob_say $1 exit $code
)
_ob_show() {
  _ob_say $1 output
  printf '%s\\n' "$_ob_out" | _ob_frame $1
  _ob_say $1 sum $(printf %s "$_ob_out" | $_ob_sum)
}
_ob_run() {
  _ob_accept "$@" || return; _ob_say $1 begun
  _ob_out=$({ sh -c "$(printf "$_ob_c")" </dev/null 2>&1; echo "=$?"; } |
    { tr '\\000\\011\\036\\037' '\\035\\034??' 2>/dev/null || cat; })
  _ob_show $1
}
_ob_start() {
  _ob_accept "$@" || return
  _ob_tty=$(stty -g 2>/dev/null) && stty -echo; _ob_say $1 begun
  { trap : INT QUIT; sh -c "$(printf "$_ob_c")" 2>&1; echo "$1=$?"; } |
    { trap '' INT QUIT; _ob_frame $1; }
  _ob_restore; _ob_i=.
  while read -r _ob_m; do case $_ob_i$_ob_m in *_ob_free|'') break;; esac; _ob_i=$_ob_m; done
}
_ob_forget() {
  _ob_say $1 gone
  unset _ob_c _ob_i _ob_m _ob_id _ob_out _ob_sum _ob_tty
  unset -f printf _ob_say _ob_add _ob_tools _ob_restore _ob_ping _ob_accept _ob_frame _ob_show _ob_run _ob_start _ob_forget
}`.replace(/\n +/g, '\n');

export const LOAD_FUNCTIONS = 'eval "$(printf "$_ob_c")"; _ob_tools';
export const KILL_SUSPENDED_JOB = 'kill -9 %%';

/** Undoes `_ob_run`'s stand-ins for NUL, which a shell drops, and tab, which a tty may expand. */
export function restoreOutput(output: string): string {
  return output.replaceAll('\x1d', '\0').replaceAll('\x1c', '\t');
}

/**
 * A printf format that prints these bytes, and that can be typed between single quotes. The hyphen
 * is escaped where printf would see an option, and where the echo would read as a kernel panic.
 */
export function printfFormat(content: Uint8Array | string): string {
  const octal = (character: string) => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return Buffer.from(content)
    .toString('latin1')
    .replace(/[^ -~]|['\\%]|(?<=^|panic )-/g, octal);
}
