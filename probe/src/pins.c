#include "pins.h"

#include "holders/listing.h"
#include "holders/proc.h"

enum { SYS_PREAD64 = 180, FIONREAD = 0x541b, ENTRY_SHIFT = 3, PAGE_SHIFT = 12 };
enum { MAX_PAGES = 256, MAX_OWNER_RECORDS = 8, ENTRIES_PER_READ = 2048 };
/* A longer run of pages in use has not been migrated at all, or has been filled since. */
enum { MAX_LEFT_BEHIND_RUN = 4 };
enum { KPF_LRU = 1 << 5, KPF_ANON = 1 << 12 };

#define PAGEMAP_PRESENT (1ull << 63)
#define PAGEMAP_PFN ((1ull << 55) - 1)

static uint32_t pfns[MAX_PAGES];
static size_t page_count;
static uint32_t lowest_pfn = UINT32_MAX, highest_pfn;
static uint64_t entries[ENTRIES_PER_READ];

/* The process that is being looked at. */
static struct {
  int pid;
  int pagemap;
  bool is_announced;
} process;

static long read_at(int fd, void *buffer, size_t bytes, uint64_t offset) {
  return sys(SYS_PREAD64, fd, buffer, bytes, 0, offset, offset >> 32);
}

/* Fills `entries` from kpageflags or a pagemap, and returns how many it got. */
static size_t read_entries(int fd, uint32_t first, uint32_t end) {
  size_t count = end - first < ENTRIES_PER_READ ? end - first : ENTRIES_PER_READ;
  long bytes = read_at(fd, entries, count << ENTRY_SHIFT, (uint64_t)first << ENTRY_SHIFT);
  return bytes > 0 ? bytes >> ENTRY_SHIFT : 0;
}

static struct text report_of(const char *kind, uint64_t first, uint64_t second) {
  struct text line = text_of(kind);
  append(&line, " ");
  append_hex(&line, first);
  append(&line, " ");
  append_hex(&line, second);
  return line;
}

static void add_page(uint32_t pfn) {
  if (page_count == MAX_PAGES) return;
  pfns[page_count++] = pfn;
  if (pfn < lowest_pfn) lowest_pfn = pfn;
  if (pfn > highest_pfn) highest_pfn = pfn;
}

static void add_pages_left_behind(int kpageflags, uint32_t pfn, uint32_t pages) {
  uint32_t end = pfn + pages, run = 0;
  for (size_t count; pfn < end && (count = read_entries(kpageflags, pfn, end));) {
    for (size_t index = 0; index < count; index++, pfn++) {
      if (entries[index] & (KPF_LRU | KPF_ANON)) {
        run++;
        continue;
      }
      if (run > MAX_LEFT_BEHIND_RUN) run = 0;
      while (run) add_page(pfn - run--);
    }
  }
}

static void report_of_process(const char *kind, uint64_t first, uint64_t second) {
  if (!process.is_announced) {
    struct text line = report_of("process", process.pid, 0);
    struct text name = read_start(proc_path(process.pid, "comm"));
    if (name.length) name.characters[name.length - 1] = 0;
    append(&line, " ");
    append(&line, name.characters);
    print_line(line);
    process.is_announced = true;
  }
  print_line(report_of(kind, first, second));
}

static void check_entry(uint64_t entry) {
  uint64_t pfn = entry & PAGEMAP_PFN;
  if (!(entry & PAGEMAP_PRESENT) || pfn < lowest_pfn || pfn > highest_pfn) return;
  for (size_t index = 0; index < page_count; index++) {
    if (pfns[index] == pfn) report_of_process("maps", pfn, 0);
  }
}

static void scan_mapping(struct mapping mapping) {
  uint32_t page = mapping.address >> PAGE_SHIFT, end = page + (mapping.bytes >> PAGE_SHIFT);
  for (size_t count; page < end && (count = read_entries(process.pagemap, page, end));) {
    for (size_t index = 0; index < count; index++) check_entry(entries[index]);
    page += count;
  }
}

/* Only pipes without a name are opened: a new reader would wake whoever waits to open a FIFO. */
static void scan_fd(int fd) {
  static const char PIPE[] = "pipe:[";
  struct text path = fd_path(process.pid, fd);
  char target[sizeof PIPE + 20] = {0};
  sys(SYS_READLINK, path.characters, target, sizeof target - 1);
  if (!starts_with(target, PIPE)) return;
  int unread_bytes = 0;
  int pipe = sys(SYS_OPEN, path.characters, O_RDONLY | O_NONBLOCK);
  sys(SYS_IOCTL, pipe, FIONREAD, &unread_bytes);
  sys(SYS_CLOSE, pipe);
  if (unread_bytes) report_of_process("pipe", parse_decimal(target + sizeof PIPE - 1), unread_bytes);
}

/* The number after the first such label in a file, as in "VmPin:   48 kB". 0 if there is none. */
static uint32_t value_in(const char *path, const char *label) {
  uint32_t value = 0;
  struct lines lines;
  open_lines(&lines, path);
  for (const char *line; (line = next_line(&lines));) {
    while (*line == ' ') line++;
    if (value || !starts_with(line, label)) continue;
    while (*line && (*line < '0' || *line > '9')) line++;
    value = parse_decimal(line);
  }
  return value;
}

static void scan_process(int pid) {
  process.pid = pid;
  process.is_announced = false;
  process.pagemap = sys(SYS_OPEN, proc_path(pid, "pagemap").characters, O_RDONLY);
  if (process.pagemap < 0) return;
  struct lines maps;
  open_lines(&maps, proc_path(pid, "maps").characters);
  for (const char *line; (line = next_line(&maps));) scan_mapping(parse_mapping(line));
  sys(SYS_CLOSE, process.pagemap);

  struct folder fds;
  open_folder(&fds, proc_path(pid, "fd").characters);
  for (int fd; (fd = next_number(&fds)) >= 0;) scan_fd(fd);
  uint32_t pinned_kib = value_in(proc_path(pid, "status").characters, "VmPin:");
  if (pinned_kib) report_of_process("vmpin", pinned_kib, 0);
}

static void scan_processes(void) {
  struct folder pids;
  open_folder(&pids, "/proc");
  for (int pid; (pid = next_number(&pids)) >= 0;) {
    if (pid != sys(SYS_GETPID)) scan_process(pid);
  }
}

static void print_owner_record(int page_owner, uint32_t offset) {
  long bytes = read_at(page_owner, entries, PAGE_BYTES, offset);
  if (bytes > 0) sys(SYS_WRITE, STDOUT, entries, bytes);
}

/*
 * A read gives the first record from its offset on. That offset is a pfn in recent kernels, and
 * counts from the start of memory in older ones. The workbench keeps the record that fits.
 */
static void print_owner_records(void) {
  int page_owner = sys(SYS_OPEN, "/sys/kernel/debug/page_owner", O_RDONLY);
  if (page_owner < 0) return;
  uint32_t first_pfn_of_memory = value_in("/proc/zoneinfo", "start_pfn:");
  for (size_t index = 0; index < page_count && index < MAX_OWNER_RECORDS; index++) {
    print_owner_record(page_owner, pfns[index]);
    print_owner_record(page_owner, pfns[index] - first_pfn_of_memory);
  }
}

void scan_pins(char **arguments) {
  int kpageflags = sys(SYS_OPEN, "/proc/kpageflags", O_RDONLY);
  if (kpageflags < 0) exit_process(-kpageflags);
  if (text_equals(arguments[0], "within") && arguments[1] && arguments[2]) {
    add_pages_left_behind(kpageflags, parse_decimal(arguments[1]), parse_decimal(arguments[2]));
  } else {
    while (*arguments) add_page(parse_decimal(*arguments++));
  }
  for (size_t index = 0; index < page_count; index++) {
    uint32_t pfn = pfns[index];
    if (!read_entries(kpageflags, pfn, pfn + 1)) exit_process(EIO);
    print_line(report_of("page", pfn, entries[0]));
  }
  if (page_count) scan_processes();
  flush_lines();
  print_owner_records();
  exit_process(0);
}
