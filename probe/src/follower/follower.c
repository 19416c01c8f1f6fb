#include "follower.h"

#include "lima-files.h"
#include "lima-ioctls.h"
#include "report.h"

enum { SYS_GETEUID32 = 201, SYS_WAITID = 280, SYS_DUP3 = 358, SYS_CLOSE_RANGE = 436 };
enum { SIGTRAP = 5, PR_SET_NAME = 15, STOPPED = 0x7f };
/* __WALL, and WNOWAIT | WEXITED | WNOHANG. */
enum { P_PID = 1, WAIT_ALL = 0x40000000, WAIT_ONLY_LOOK = 0x01000005 };
enum { EVENT_FORK = 1, EVENT_VFORK, EVENT_CLONE, EVENT_EXEC, EVENT_EXIT = 6, EVENT_STOP = 128 };
enum { SYSCALL_STOP = SIGTRAP | 0x80, MARK_SYSCALL_STOPS = 1, CLOSE_RANGE_CLOEXEC = 4 };

/*
 * A seccomp filter would spare the program most stops, but it cannot be taken off again: without
 * its tracer, every ioctl of the program would fail.
 */
static const uint32_t TRACE_OPTIONS = MARK_SYSCALL_STOPS | 1 << EVENT_FORK | 1 << EVENT_VFORK |
                                      1 << EVENT_CLONE | 1 << EVENT_EXEC | 1 << EVENT_EXIT;

/* At a system call's stop, the kernel puts into ip whether the call is returning. */
struct registers {
  uint32_t r0, r1, r2, r3, r4, r5, r6, number, r8, r9, r10, fp;
  uint32_t is_returning, sp, lr, pc, cpsr, first_argument;
};

static void resume(int tid, int signal) { sys(SYS_PTRACE, PTRACE_SYSCALL, tid, 0, signal); }

static void note_end(struct task *task) {
  if (!thread_of(task->pid, task->tid)) note_closing(task, 0, UINT32_MAX);
}

static void drop(struct task *task) {
  if (task->next_tracer) resume(task->next_tracer, 0);
  forget_task(task->tid);
}

static void let_go(struct task *task, int signal) {
  note_end(task);
  sys(SYS_PTRACE, PTRACE_DETACH, task->tid, 0, signal);
  drop(task);
}

/*
 * A thread has one tracer at most, so we make way for gdb, strace or a sanitizer.
 * Returns whether the caller has been dealt with, and must not be resumed.
 */
static bool make_way(struct task *caller, uint32_t request, int target_tid) {
  if (request == PTRACE_TRACEME) {
    let_go(caller, 0);
    return true;
  }
  if (request != PTRACE_ATTACH && request != PTRACE_SEIZE) return false;
  if (target_tid == caller->tid || sys(SYS_PTRACE, PTRACE_INTERRUPT, target_tid) < 0) return false;
  struct task *target = task_of(target_tid);
  if (!target || target->next_tracer) return false;
  target->next_tracer = caller->tid;
  return true;
}

static void on_system_call(struct task *task) {
  struct registers now;
  if (sys(SYS_PTRACE, PTRACE_GETREGS, task->tid, 0, &now) < 0) return;
  uint32_t first = now.first_argument;
  struct ioctl_call call = {task, first, now.r1, now.r2};
  if (now.is_returning) {
    if (now.number == SYS_IOCTL && now.r0 == 0) after_ioctl(&call);
  } else if (now.number == SYS_IOCTL) {
    before_ioctl(&call);
  } else if (now.number == SYS_CLOSE) {
    note_closing(task, first, first);
  } else if (now.number == SYS_DUP2 || now.number == SYS_DUP3) {
    if (first != now.r1) note_closing(task, now.r1, now.r1);
  } else if (now.number == SYS_CLOSE_RANGE) {
    if (!(now.r2 & CLOSE_RANGE_CLOEXEC)) note_closing(task, first, now.r1);
  } else if (now.number == SYS_PTRACE) {
    if (make_way(task, first, now.r1)) return;
  }
  resume(task->tid, 0);
}

static bool is_still_traced(int tid) {
  uint8_t signal_info[128];
  return sys(SYS_WAITID, P_PID, tid, signal_info, WAIT_ALL | WAIT_ONLY_LOOK) == 0;
}

static void on_event(struct task *task, int event) {
  int tid = task->tid, other_tid = 0;
  sys(SYS_PTRACE, PTRACE_GETEVENTMSG, tid, 0, &other_tid);
  if (event == EVENT_FORK || event == EVENT_VFORK || event == EVENT_CLONE) {
    /* A child holds its parent's files from now on, though it may not have stopped for us yet. */
    if (is_still_traced(other_tid)) task_of(other_tid);
  } else if (event == EVENT_EXEC) {
    note_exec(task);
    /* A thread that calls exec takes the id of its process, and its own is never heard of again. */
    if (other_tid != tid) forget_task(other_tid);
  } else if (event == EVENT_EXIT) {
    return let_go(task, 0);
  }
  resume(tid, 0);
}

static void on_status(int tid, int status) {
  int signal = (uint8_t)(status >> 8), event = status >> 16;
  int delivered = event || signal == SYSCALL_STOP ? 0 : signal;
  struct task *task = task_of(tid);
  if (!task) {
    sys(SYS_PTRACE, PTRACE_DETACH, tid, 0, delivered);
  } else if ((uint8_t)status != STOPPED) {
    note_end(task);
    drop(task);
  } else if (task->next_tracer) {
    let_go(task, delivered);
  } else if (signal == SYSCALL_STOP) {
    on_system_call(task);
  } else if (event == EVENT_STOP && signal != SIGTRAP) {
    /* Job control has stopped it, and it stays so until SIGCONT. */
    sys(SYS_PTRACE, PTRACE_LISTEN, tid);
  } else if (event) {
    on_event(task, event);
  } else {
    resume(tid, delivered);
  }
}

/* Writes a byte to `ready` once it traces the process, and ends with the last of its tracees. */
static _Noreturn void follow(int pid, const char *report_path, int ready) {
  /* It shares the command's process group, and must not end when a script signals that. */
  receive_signals(UINT64_MAX);
  sys(SYS_PRCTL, PR_SET_NAME, "origen-follower");
  if (!report_open(report_path) || sys(SYS_PTRACE, PTRACE_SEIZE, pid, 0, TRACE_OPTIONS) < 0) {
    exit_process(1);
  }
  /* The first stop is the chance to ask for a stop at each system call. */
  sys(SYS_PTRACE, PTRACE_INTERRUPT, pid);
  sys(SYS_WRITE, ready, "", 1);
  for (int fd = STDIN; fd <= STDERR; fd++) sys(SYS_CLOSE, fd);
  for (int tid, status; (tid = sys(SYS_WAIT4, -1, &status, WAIT_ALL)) > 0;) on_status(tid, status);
  exit_process(0);
}

/* The follower is forked twice, so that the command has no child that it did not make. */
static bool start_follower(const char *report_path) {
  /* Under a tracer that is not root, set-user-id programs such as sudo lose their rights. */
  if (sys(SYS_GETEUID32) != 0) return false;
  int pid = sys(SYS_GETPID), ready[2];
  if (sys(SYS_PIPE2, ready, O_CLOEXEC) < 0) return false;
  int child = sys(SYS_FORK);
  if (child == 0) {
    if (sys(SYS_FORK) == 0) follow(pid, report_path, ready[1]);
    exit_process(0);
  }
  sys(SYS_CLOSE, ready[1]);
  if (child > 0) sys(SYS_WAIT4, child);
  char byte;
  return sys(SYS_READ, ready[0], &byte, 1) == 1;
}

void run_followed(const char *report_path, const char *command) {
  bool is_followed = start_follower(report_path);
  if (!command) exit_process(!is_followed);
  exec_shell(command);
}
