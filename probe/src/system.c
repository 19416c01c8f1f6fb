#include "system.h"

enum { SIG_SETMASK = 2, WNOHANG = 1, SIGNAL_MASK = 0x7f, SIGNALLED_EXIT = 128, NOT_FOUND_EXIT = 127 };

char **environment;

/* The kernel starts a program with argc, argv and the environment on its stack. */
__asm__(
    ".text\n"
    ".global _start, system_call\n"
    "_start:\n"
    "  mov r0, sp\n"
    "  b start\n"
    "system_call:\n"
    "  mov ip, sp\n"
    "  push {r4, r5, r7, lr}\n"
    "  ldm ip, {r4, r5, r7}\n"
    "  svc 0\n"
    "  pop {r4, r5, r7, pc}\n");

void exit_process(int code) {
  for (;;) sys(SYS_EXIT, code);
}

uint64_t clock_ns(int clock) {
  uint32_t narrow[2];
  if (sys(SYS_CLOCK_GETTIME, clock, narrow) == 0) return narrow[0] * NS_PER_SECOND + narrow[1];
  /* A kernel may be built without the calls that use 32-bit times. */
  uint64_t wide[2];
  sys(SYS_CLOCK_GETTIME64, clock, wide);
  return wide[0] * NS_PER_SECOND + wide[1];
}

uint64_t now_ns(void) { return clock_ns(CLOCK_MONOTONIC); }

void sleep_ms(int ms) { sys(SYS_POLL, NULL, 0, ms); }

static void block_signals(uint64_t signals) {
  sys(SYS_SIGPROCMASK, SIG_SETMASK, &signals, NULL, sizeof signals);
}

int receive_signals(uint64_t signals) {
  block_signals(signals);
  return sys(SYS_SIGNALFD4, -1, &signals, sizeof signals, O_NONBLOCK | O_CLOEXEC);
}

int next_signal(int fd) {
  struct {
    uint32_t number;
    uint8_t details[124];
  } signal;
  return sys(SYS_READ, fd, &signal, sizeof signal) > 0 ? signal.number : 0;
}

bool reap(int pid, int *exit_code) {
  int status;
  if (sys(SYS_WAIT4, pid, &status, WNOHANG) != pid) return false;
  int signal = status & SIGNAL_MASK;
  *exit_code = signal ? SIGNALLED_EXIT + signal : (uint8_t)(status >> 8);
  return true;
}

void exec_shell(const char *command) {
  const char *arguments[] = {"sh", "-c", command, NULL};
  sys(SYS_EXECVE, "/bin/sh", arguments, environment);
  sys(SYS_EXECVE, "/system/bin/sh", arguments, environment);
  exit_process(NOT_FOUND_EXIT);
}

int spawn_shell(const char *command, int output) {
  int pid = sys(SYS_FORK);
  if (pid != 0) return pid;

  int nothing = sys(SYS_OPEN, "/dev/null", O_RDWR | O_CLOEXEC);
  sys(SYS_SETSID);
  sys(SYS_DUP2, nothing, STDIN);
  sys(SYS_DUP2, output < 0 ? nothing : output, STDOUT);
  sys(SYS_DUP2, STDOUT, STDERR);
  block_signals(0);
  volunteer_for_oom_kill(false);
  exec_shell(command);
}

void volunteer_for_oom_kill(bool volunteer) {
  const char *score = volunteer ? "1000" : "0";
  int fd = sys(SYS_OPEN, "/proc/self/oom_score_adj", O_WRONLY);
  sys(SYS_WRITE, fd, score, text_length(score));
  sys(SYS_CLOSE, fd);
}

void *memcpy(void *to, const void *from, size_t bytes) {
  for (size_t i = 0; i < bytes; i++) ((char *)to)[i] = ((const char *)from)[i];
  return to;
}

void *memset(void *to, int value, size_t bytes) {
  for (size_t i = 0; i < bytes; i++) ((char *)to)[i] = value;
  return to;
}

size_t text_length(const char *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

bool starts_with(const char *text, const char *prefix) {
  while (*prefix) {
    if (*text++ != *prefix++) return false;
  }
  return true;
}

bool text_equals(const char *a, const char *b) { return starts_with(a, b) && starts_with(b, a); }

uint32_t parse_decimal(const char *text) {
  uint32_t value = 0;
  while (*text >= '0' && *text <= '9') value = value * 10 + *text++ - '0';
  return value;
}
