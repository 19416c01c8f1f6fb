#include "report.h"

#include "../operation.h"
#include "text.h"

enum { F_SETPIPE_SZ = 1031, PIPE_BYTES = 1024 * 1024 };

static int report_fd;
static bool has_lost_lines;

/* For a kernel with no trace buffer to report into. Gives the end that can be written. */
static long make_report_pipe(const struct request *request, struct reply *reply) {
  int ends[2];
  long status = sys(SYS_PIPE2, ends, O_CLOEXEC);
  if (status < 0) return status;
  sys(SYS_FCNTL, ends[1], F_SETPIPE_SZ, PIPE_BYTES);
  return reply_with(reply, 0, ends[1]);
}
SERVICE("report-pipe", make_report_pipe);

/* Writes never block: a slow link must lose reports, and not hold the program up. */
bool report_open(const char *path) {
  report_fd = sys(SYS_OPEN, path, O_WRONLY | O_NONBLOCK);
  return report_fd >= 0;
}

static bool write_line(const char *kind, const uint64_t *numbers, size_t count, const char *text) {
  struct text line = text_of("origen-lima ");
  append(&line, kind);
  append(&line, " ");
  append_hex(&line, now_ns());
  for (size_t i = 0; i < count; i++) {
    append(&line, " ");
    append_hex(&line, numbers[i]);
  }
  if (*text) append(&line, " :");
  append(&line, text);
  append(&line, "\n");
  return sys(SYS_WRITE, report_fd, line.characters, line.length) > 0;
}

void report(const char *kind, const uint64_t *numbers, size_t count, const char *text) {
  if (has_lost_lines && !write_line("lost", NULL, 0, "")) return;
  has_lost_lines = !write_line(kind, numbers, count, text);
}
