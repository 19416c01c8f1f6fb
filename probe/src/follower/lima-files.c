#include "lima-files.h"

#include "report.h"
#include "text.h"

enum {
  SYS_KCMP = 378,
  KCMP_FILE = 0,
  MAX_FILES = 64,
  MAX_HOLDERS = 256,
  /* How far a process's descriptors are searched for a copy of one that is being closed. */
  SEARCHED_FDS = 256,
  FILE_NUMBER_BITS = 24,
};

static struct lima_file files[MAX_FILES];

/* A descriptor that is known to mean a lima file. */
static struct holder {
  struct lima_file *file;
  int pid;
  uint32_t fd;
} holders[MAX_HOLDERS];
static size_t holder_count;

static bool is_lima(int tid, int fd) {
  struct text driver = text_of("/sys/class/drm/");
  append(&driver, link_name(fd_path(tid, fd)).characters);
  append(&driver, "/device/driver");
  return text_equals(link_name(driver).characters, "lima");
}

/* Without kcmp, which DRM brings since 5.12, each descriptor passes for a file of its own. */
static bool is_same_file(int tid, int fd, int other_tid, int other_fd) {
  return sys(SYS_KCMP, tid, other_tid, KCMP_FILE, fd, other_fd) == 0;
}

static struct lima_file *add_file(int pid) {
  static uint32_t file_count;
  for (struct lima_file *file = files; file < files + MAX_FILES; file++) {
    if (file->holder_count) continue;
    memset(file, 0, sizeof *file);
    file->id = ((uint64_t)sys(SYS_GETPID) << FILE_NUMBER_BITS) + ++file_count;
    struct text name = read_start(proc_path(pid, "comm"));
    for (size_t i = 0; i < name.length; i++) {
      if (name.characters[i] == '\n') name.characters[i] = '\0';
    }
    REPORT("open", name.characters, file->id, pid);
    return file;
  }
  return NULL;
}

struct lima_file *lima_file_of(const struct task *task, int fd) {
  for (struct holder *holder = holders; holder < holders + holder_count; holder++) {
    if (holder->pid == task->pid && holder->fd == (uint32_t)fd) return holder->file;
  }
  if (holder_count == MAX_HOLDERS || !is_lima(task->tid, fd)) return NULL;

  struct lima_file *file = NULL;
  for (struct holder *holder = holders; holder < holders + holder_count && !file; holder++) {
    if (is_same_file(task->tid, fd, thread_of(holder->pid, 0), holder->fd)) file = holder->file;
  }
  if (!file) file = add_file(task->pid);
  if (!file) return NULL;
  file->holder_count++;
  holders[holder_count++] = (struct holder){file, task->pid, fd};
  return file;
}

/* Moves a file's last holder to a copy that has had no ioctl yet, as after dup or fork. */
static bool move_to_copy(struct holder *holder, int tid, uint32_t first, uint32_t last) {
  const struct task *other;
  for (size_t index = 0; (other = task_at(index)); index++) {
    if (other->tid != thread_of(other->pid, 0)) continue;
    for (uint32_t fd = 0; fd < SEARCHED_FDS; fd++) {
      bool is_closing = other->pid == holder->pid && first <= fd && fd <= last;
      if (is_closing || !is_same_file(tid, holder->fd, other->tid, fd)) continue;
      *holder = (struct holder){holder->file, other->pid, fd};
      return true;
    }
  }
  return false;
}

static void remove_holder(struct holder *holder) {
  if (--holder->file->holder_count == 0) REPORT("release", "", holder->file->id);
  *holder = holders[--holder_count];
}

void note_closing(const struct task *task, uint32_t first, uint32_t last) {
  for (size_t i = holder_count; i-- > 0;) {
    struct holder *holder = &holders[i];
    if (holder->pid != task->pid || holder->fd < first || holder->fd > last) continue;
    bool is_last = holder->file->holder_count == 1;
    if (!is_last || !move_to_copy(holder, task->tid, first, last)) remove_holder(holder);
  }
}

void note_exec(const struct task *task) {
  for (size_t i = holder_count; i-- > 0;) {
    struct holder *holder = &holders[i];
    if (holder->pid == task->pid && !is_lima(task->tid, holder->fd)) remove_holder(holder);
  }
}
