export const NO_GROUP_EXIT = 72;

/**
 * The board's half of the shell agent, in POSIX sh. It evaluates each line of its input.
 *
 * It runs only as the leader of a process group, so `kill -$$` reaches all that
 * the script started and nothing else. All printing is done in subshells, which that kill ends:
 * a dead link with a full pipe then cannot keep the script from cleaning up.
 * Streams are read with dd, because BusyBox's cat splices, which holds trace lines back.
 */
export function shellAgentScript(leaseSeconds: number): string {
  return `
kill -0 -$$ || exit ${NO_GROUP_EXIT}
newline='
'
undo=:
nap() { sleep 0.05 2>/dev/null || sleep 1; }
stamp() { (read -r up idle </proc/uptime; echo "$1 $2 $up $3"); }
tag() { while IFS= read -r line; do printf 'line %s %s\\n' "$1" "$line"; done; }

finish() {
  trap '' HUP INT PIPE TERM
  kill -TERM -$$
  nap
  (eval "$undo") >/dev/null 2>&1
  kill -KILL -$$
}
trap finish EXIT
trap exit HUP INT PIPE TERM

trap '' USR1
(
  left=${leaseSeconds}
  trap 'left=${leaseSeconds}' USR1
  while [ $left -gt 0 ]; do left=$((left - 1)); sleep 1; done
  kill -TERM -$$
) &
watchdog=$!
trap - USR1
renew() { kill -USR1 $watchdog; }

skip_to_end() {
  if [ -f "$1" ]; then cat <&3 >/dev/null; fi
  if [ -c "$1" ]; then cat <&3 >/dev/null & sleep 1; kill $!; fi
}
follow() {
  (
    if [ -p "$2" ]; then exec 3<>"$2"; else exec 3<"$2"; fi
    if [ "$3" = log ]; then skip_to_end "$2"; fi
    stamp reply "$1" 0
    while :; do dd bs=8192 <&3; nap; done | tag "$1"
  ) 2>/dev/null || stamp reply "$1" 1 &
}
poll() { grep "^$3" "$2" 2>/dev/null | tag "$1"; stamp polled "$1"; }
run() { { sh -c "$2" </dev/null 2>&1; echo "$3$?"; } | tag "$1" & }

while IFS= read -r request; do eval "$request"; done
`;
}
