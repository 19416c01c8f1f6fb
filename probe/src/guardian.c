#include "guardian.h"

#include "operation.h"
#include "parked-file.h"
#include "steps/v4l2.h"
#include "terminal.h"

enum {
  MAX_GROUPS = 256,
  MAX_UNDO_COMMANDS = 16,
  CHECK_MS = 1000,
  SETTLE_MS = 10,
  /* A process that is stuck in a driver must not hold up the rest of the cleaning. */
  EXIT_PATIENCE_MS = 5000,
  TERMINATE_PATIENCE_MS = 1000,
  PR_SET_PDEATHSIG = 1,
};

static const uint64_t HANDLED_SIGNALS = SIGNAL_BIT(SIGHUP) | SIGNAL_BIT(SIGINT) |
                                        SIGNAL_BIT(SIGQUIT) | SIGNAL_BIT(SIGPIPE) |
                                        SIGNAL_BIT(SIGTERM) | SIGNAL_BIT(SIGCHLD);

/* Written by the worker, read by the guardian. */
static struct {
  volatile uint32_t renewals;
  volatile bool busy;
  int groups[MAX_GROUPS];
  size_t undo_count;
  char undo_commands[MAX_UNDO_COMMANDS][PAGE_BYTES];
} *shared;

void guardian_renew_lease(void) { shared->renewals++; }

void guardian_set_busy(bool busy) { shared->busy = busy; }

static bool signal_group(int group, int signal) {
  return group > 0 && sys(SYS_KILL, -group, signal) == 0;
}

bool guardian_adopt(int group) {
  for (size_t i = 0; i < MAX_GROUPS; i++) {
    /* A command that was only just started may not have made its group yet. */
    int held = shared->groups[i];
    if (signal_group(held, 0) || (held > 0 && sys(SYS_KILL, held, 0) == 0)) continue;
    shared->groups[i] = group;
    return true;
  }
  return false;
}

/* :command, to be run at the end, before those that were given earlier */
static long add_undo_command(const struct request *request, struct reply *reply) {
  if (shared->undo_count == MAX_UNDO_COMMANDS || request->text_bytes >= PAGE_BYTES) return -ENOSPC;
  memcpy(shared->undo_commands[shared->undo_count], request->text, request->text_bytes);
  shared->undo_count++;
  return 0;
}
SERVICE("undo", add_undo_command);

/* Whether any group was left to take the signal. Those that are gone are forgotten. */
static bool signal_groups(int signal) {
  bool any = false;
  for (size_t i = 0; i < MAX_GROUPS; i++) {
    if (signal_group(shared->groups[i], signal)) any = true;
    else shared->groups[i] = 0;
  }
  return any;
}

static void await_exit(int pid) {
  int exit_code;
  for (int ms = 0; ms < EXIT_PATIENCE_MS && !reap(pid, &exit_code); ms += SETTLE_MS) {
    sleep_ms(SETTLE_MS);
  }
}

/* A silent engine can hold a process for ever, so a child that keeps no pipe open does this. */
static void free_driver_buffers(void) {
  int child = sys(SYS_FORK);
  if (child > 0) await_exit(child);
  if (child != 0) return;
  for (int fd = STDIN; fd <= STDERR; fd++) sys(SYS_CLOSE, fd);
  v4l2_free_abandoned_buffers();
  exit_process(0);
}

static void clean_up(void) {
  free_driver_buffers();
  signal_groups(SIGTERM);
  for (int ms = 0; ms < TERMINATE_PATIENCE_MS && signal_groups(0); ms += SETTLE_MS) {
    sleep_ms(SETTLE_MS);
  }
  signal_groups(SIGKILL);
  for (size_t i = shared->undo_count; i-- > 0;) {
    await_exit(spawn_shell(shared->undo_commands[i], -1));
  }
}

static bool asked_to_stop(int signals) {
  for (int signal; (signal = next_signal(signals));) {
    if (signal != SIGCHLD) return true;
  }
  return false;
}

static bool can_write(void) {
  struct pollfd output = {STDOUT, POLLOUT, 0};
  return sys(SYS_POLL, &output, 1, 0) > 0 && output.revents == POLLOUT;
}

/* Returns the worker's exit code once it is gone. */
static int supervise(int worker, int signals, uint32_t lease_seconds) {
  uint32_t renewals = 0;
  uint64_t heard_ns = now_ns();
  while (now_ns() - heard_ns < lease_seconds * NS_PER_SECOND) {
    /* With no events asked for, the input reports only a hang-up. */
    struct pollfd waits[] = {{STDIN, 0, 0}, {signals, POLLIN, 0}};
    sys(SYS_POLL, waits, COUNT_OF(waits), CHECK_MS);
    if (waits[0].revents || asked_to_stop(signals)) break;
    int exit_code;
    if (reap(worker, &exit_code)) return exit_code;
    if (shared->busy && can_write()) link_send_busy();
    if (shared->busy || shared->renewals != renewals) heard_ns = now_ns();
    renewals = shared->renewals;
  }
  sys(SYS_KILL, worker, SIGKILL);
  await_exit(worker);
  return EXIT_LINK_LOST;
}

void guardian_start(uint32_t lease_seconds) {
  long page = sys(SYS_MMAP2, NULL, sizeof *shared, PROT_READ_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1);
  if (failed(page)) exit_process(EXIT_CANNOT_START);
  shared = (void *)page;

  int signals = receive_signals(HANDLED_SIGNALS);
  parking_open();
  int worker = sys(SYS_FORK);
  if (worker < 0) exit_process(EXIT_CANNOT_START);
  if (worker == 0) {
    sys(SYS_PRCTL, PR_SET_PDEATHSIG, SIGKILL);
    sys(SYS_CLOSE, signals);
    return;
  }
  terminal_stop_echo();
  int exit_code = supervise(worker, signals, lease_seconds);
  clean_up();
  terminal_restore();
  exit_process(exit_code);
}
