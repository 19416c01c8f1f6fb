/* The threads that are being traced. */
#pragma once

#include "../system.h"

enum {
  SYS_PTRACE = 26,
  PTRACE_TRACEME = 0,
  PTRACE_PEEKDATA = 2,
  PTRACE_GETREGS = 12,
  PTRACE_ATTACH = 16,
  PTRACE_DETACH = 17,
  PTRACE_SYSCALL = 24,
  PTRACE_GETEVENTMSG = 0x4201,
  PTRACE_SEIZE = 0x4206,
  PTRACE_INTERRUPT = 0x4207,
  PTRACE_LISTEN = 0x4208,
};

struct task {
  int tid;
  int pid;
  /* A thread that wants to trace this one, and is kept waiting until we have let go. Or 0. */
  int next_tracer;
};

/* Adds it if it is new. NULL if there are too many. */
struct task *task_of(int tid);
void forget_task(int tid);
/* Some thread of the process, other than `except_tid`. 0 if there is none. */
int thread_of(int pid, int except_tid);
/* For going through them all: NULL after the last. */
struct task *task_at(size_t index);

/* Copies from a stopped thread's memory. */
bool peek_words(int tid, uint32_t address, void *words, size_t bytes);
