#include "support.h"

/* Input ends a wait at once, so this only bounds how late a deadline is noticed. */
enum { POLL_SLICE_MS = 10 };

bool read_words(const struct request *request, uint32_t *words, size_t capacity) {
  size_t count = 0;
  uint32_t word = 0;
  for (const char *digit = request->text; *digit; digit++) {
    if (*digit != ' ') {
      word = word * 16 + (*digit <= '9' ? *digit - '0' : *digit - 'a' + 10);
      continue;
    }
    if (count == capacity) return false;
    words[count++] = word;
    word = 0;
  }
  return true;
}

long await_input(int fd, uint64_t deadline_ns) {
  do {
    struct pollfd input = {fd, POLLIN, 0};
    if (sys(SYS_POLL, &input, 1, POLL_SLICE_MS) > 0) return input.revents & POLLIN ? 0 : -EIO;
  } while (now_ns() < deadline_ns);
  return -ETIMEDOUT;
}
