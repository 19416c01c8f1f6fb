/* Puts a program on the board and signals it. A UART's one shell is taken while the agent runs. */
#include "operation.h"

enum { O_CREAT = 0x40, O_EXCL = 0x80, OWNER_ONLY = 0700 };

static uint8_t value_of_digit(char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; }

/* :path NUL content in hexadecimal */
static long write_program(const struct request *request, struct reply *reply) {
  static uint8_t content[MAX_REQUEST_TEXT / 2];
  size_t bytes = 0;
  for (size_t at = text_length(request->text) + 1; at + 1 < request->text_bytes; at += 2) {
    content[bytes++] = value_of_digit(request->text[at]) << 4 | value_of_digit(request->text[at + 1]);
  }
  int fd = sys(SYS_OPEN, request->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, OWNER_ONLY);
  if (fd < 0) return fd;
  long written = sys(SYS_WRITE, fd, content, bytes);
  sys(SYS_CLOSE, fd);
  return written < 0 || (size_t)written == bytes ? written : -ENOSPC;
}
SERVICE("program.write", write_program);

/* pid, signal */
static long signal_program(const struct request *request, struct reply *reply) {
  int pid = request->arguments[0];
  /* kill takes 0 and below for whole groups of processes. */
  return pid > 1 ? sys(SYS_KILL, pid, request->arguments[1]) : -EINVAL;
}
SERVICE("program.signal", signal_program);
