#include "holders.h"

#include "buffers.h"
#include "proc.h"

enum {
  /* A real-time signal for each depth, from this one on. */
  FIRST_SIGNAL = 40,
  CLOCK_PROCESS_CPUTIME = 2,
  PR_SET_NAME = 15,
  PF_KTHREAD = 0x200000,
  /* Fields of /proc/PID/stat, counted from the state. */
  FLAGS_FIELD = 6,
  STACK_FIELD = 25,
};

static const char DRM_FOLDER[] = "/dev/dri/", DMA_BUF_PATH[] = "/dmabuf:";

/* The depth at which a node's handles are listed. DEPTH_COUNT for any other file. */
static enum depth depth_of_node(const char *path) {
  if (!starts_with(path, DRM_FOLDER)) return DEPTH_COUNT;
  struct text link = text_of("/sys/class/drm/");
  append(&link, path + sizeof DRM_FOLDER - 1);
  append(&link, "/device/driver");
  struct text driver = link_name(link);
  if (text_equals(driver.characters, "exynos-drm")) return EXYNOS_HANDLES;
  return text_equals(driver.characters, "lima") ? LIMA_HANDLES : DEPTH_COUNT;
}

static void list_descriptors(int pid, enum depth depth) {
  static struct folder fds;
  if (open_folder(&fds, proc_path(pid, "fd").characters) == -EACCES) LIST(FDS_AND_MAPPINGS, "denied", "", 0);
  for (int fd; (fd = next_number(&fds)) >= 0;) {
    char target[32] = {0};
    sys(SYS_READLINK, fd_path(pid, fd).characters, target, sizeof target - 1);
    if (starts_with(target, DMA_BUF_PATH)) list_dma_buf(pid, fd);
    if (text_equals(target, "anon_inode:dmabuf")) LIST(FDS_AND_MAPPINGS, "no-inodes", "", 0);
    enum depth needed = depth_of_node(target);
    if (needed <= depth) list_handles(pid, fd, needed);
  }
}

static void list_mappings(int pid) {
  static struct lines maps;
  open_lines(&maps, proc_path(pid, "maps").characters);
  for (const char *line; (line = next_line(&maps));) {
    struct mapping mapping = parse_mapping(line);
    bool is_dma_buf = starts_with(mapping.path, DMA_BUF_PATH);
    if (!is_dma_buf && depth_of_node(mapping.path) != EXYNOS_HANDLES) continue;
    LIST(FDS_AND_MAPPINGS, "mapping", "", pid, mapping.address, is_dma_buf ? mapping.inode : 0, mapping.bytes,
         pfn_at(pid, mapping.address), mapping.offset_pages);
  }
}

/* "87 (my name) S 1 ...", where the name may hold any bytes. */
static void list_process(int pid, enum depth depth) {
  char status[512] = {0}, *name = status, *name_end = NULL;
  int fd = sys(SYS_OPEN, proc_path(pid, "stat").characters, O_RDONLY);
  sys(SYS_READ, fd, status, sizeof status - 1);
  sys(SYS_CLOSE, fd);
  while (*name && *name++ != '(') continue;
  for (char *at = name; *at; at++) {
    if (*at == ')') name_end = at;
  }
  if (!name_end) return;
  *name_end = '\0';
  const char *fields = name_end + 2;
  if (*fields == 'Z' || parse_decimal(skip_words(fields, FLAGS_FIELD)) & PF_KTHREAD) return;
  LIST(FDS_AND_MAPPINGS, "process", name, pid, parse_decimal(skip_words(fields, STACK_FIELD)));
  list_descriptors(pid, depth);
  list_mappings(pid);
}

static void print_values(const char *kind, const uint64_t *values, size_t count) {
  struct text line = text_of(kind);
  for (size_t i = 0; i < count; i++) {
    append(&line, " ");
    append_hex(&line, values[i]);
  }
  print_line(line);
  flush_lines();
}

static void scan(enum depth depth) {
  static struct folder processes;
  uint64_t start_ns = now_ns(), cpu_ns = clock_ns(CLOCK_PROCESS_CPUTIME);
  open_folder(&processes, "/proc");
  for (int pid; (pid = next_number(&processes)) >= 0;) list_process(pid, depth);
  end_listing(depth);
  const uint64_t times[] = {start_ns, now_ns(), clock_ns(CLOCK_PROCESS_CPUTIME) - cpu_ns};
  print_values("end", times, COUNT_OF(times));
}

void watch_holders(void) {
  int signals = receive_signals(SIGNAL_BIT(FIRST_SIGNAL + DEPTH_COUNT) - SIGNAL_BIT(FIRST_SIGNAL));
  /* It was started as "exe". */
  sys(SYS_PRCTL, PR_SET_NAME, "origen-holders");
  print_values("ready", &(uint64_t){sys(SYS_GETPID)}, 1);
  for (;;) {
    sys(SYS_POLL, (&(struct pollfd){signals, POLLIN, 0}), 1, -1);
    int signal = next_signal(signals);
    if (signal) scan(signal - FIRST_SIGNAL);
  }
}
