#include "tasks.h"

#include "text.h"

enum { MAX_TASKS = 4096 };

static struct task tasks[MAX_TASKS];
static size_t task_count;

static int read_pid(int tid) {
  static const char FIELD[] = "\nTgid:\t";
  struct text status = read_start(proc_path(tid, "status"));
  for (const char *at = status.characters; *at; at++) {
    if (starts_with(at, FIELD)) return parse_decimal(at + sizeof FIELD - 1);
  }
  return tid;
}

static struct task *find_task(int tid) {
  for (struct task *task = tasks; task < tasks + task_count; task++) {
    if (task->tid == tid) return task;
  }
  return NULL;
}

struct task *task_of(int tid) {
  struct task *task = find_task(tid);
  if (task || task_count == MAX_TASKS) return task;
  tasks[task_count] = (struct task){.tid = tid, .pid = read_pid(tid)};
  return &tasks[task_count++];
}

void forget_task(int tid) {
  struct task *task = find_task(tid);
  if (task) *task = tasks[--task_count];
}

int thread_of(int pid, int except_tid) {
  for (struct task *task = tasks; task < tasks + task_count; task++) {
    if (task->pid == pid && task->tid != except_tid) return task->tid;
  }
  return 0;
}

struct task *task_at(size_t index) { return index < task_count ? &tasks[index] : NULL; }

bool peek_words(int tid, uint32_t address, void *words, size_t bytes) {
  for (size_t offset = 0; offset < bytes; offset += sizeof(uint32_t)) {
    if (sys(SYS_PTRACE, PTRACE_PEEKDATA, tid, address + offset, (char *)words + offset) < 0) {
      return false;
    }
  }
  return true;
}
