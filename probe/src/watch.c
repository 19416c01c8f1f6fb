#include "watch.h"

#include "operation.h"

enum {
  MAX_POLLED_FILES = 16,
  /* The bitmap of a full 1 GiB area takes 88 KiB. */
  MAX_FILE_BYTES = 128 * 1024,
  MAX_PATH_BYTES = 512,
  /* /dev/kmsg refuses a read that cannot take its longest record. */
  READ_BYTES = 8192,
  /* Bounds the time for which one busy stream keeps requests waiting. */
  MAX_DRAIN_BYTES = 64 * 1024,
  SEEK_END = 2,
};

static struct stream {
  bool open;
  bool wakes;
  uint32_t id;
  int fd;
} streams[MAX_STREAMS];

static struct polled_file {
  uint32_t id;
  bool after_steps;
  uint64_t interval_ns;
  uint64_t due_ns;
  /* The path, a NUL, and the prefix of the lines that matter. */
  char path[MAX_PATH_BYTES];
  size_t bytes;
  char content[MAX_FILE_BYTES];
} files[MAX_POLLED_FILES];
static size_t file_count;

long watch_stream(uint32_t id, int fd, bool wakes) {
  for (struct stream *stream = streams; stream < streams + MAX_STREAMS; stream++) {
    if (stream->open) continue;
    *stream = (struct stream){.open = true, .wakes = wakes, .id = id, .fd = fd};
    return 0;
  }
  sys(SYS_CLOSE, fd);
  return -ENOSPC;
}

/* id, is_log :path. A log is followed from its end, and read as soon as it grows. */
static long follow_file(const struct request *request, struct reply *reply) {
  bool is_log = request->arguments[1];
  int fd = sys(SYS_OPEN, request->text, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (fd < 0) return fd;
  if (is_log) sys(SYS_LSEEK, fd, 0, SEEK_END);
  return watch_stream(request->arguments[0], fd, is_log);
}
SERVICE("follow", follow_file);

/* id, interval in ms, after_steps :path NUL prefix */
static long poll_file(const struct request *request, struct reply *reply) {
  if (file_count == MAX_POLLED_FILES || request->text_bytes >= MAX_PATH_BYTES - 1) return -ENOSPC;
  struct polled_file *file = &files[file_count++];
  file->id = request->arguments[0];
  file->interval_ns = request->arguments[1] * NS_PER_MS;
  file->after_steps = request->arguments[2];
  memcpy(file->path, request->text, request->text_bytes);
  return 0;
}
SERVICE("poll", poll_file);

static void read_stream(struct stream *stream, uint64_t step_end_ns, bool urgent) {
  static char data[READ_BYTES];
  for (size_t total = 0; total < MAX_DRAIN_BYTES && (urgent || link_has_room());) {
    long bytes = sys(SYS_READ, stream->fd, data, sizeof data);
    /* The log has overwritten records. Their numbers tell the workbench how many. */
    if (bytes == -EPIPE) continue;
    if (bytes <= 0) {
      /* An idle trace can read as ended. One that wakes us would do so for ever. */
      stream->open = bytes == -EAGAIN || !stream->wakes;
      if (!stream->open) sys(SYS_CLOSE, stream->fd);
      return;
    }
    SEND("data", data, bytes, stream->id, step_end_ns ? step_end_ns : now_ns());
    total += bytes;
  }
}

void watch_drain(uint32_t id) {
  for (struct stream *stream = streams; stream < streams + MAX_STREAMS; stream++) {
    if (stream->open && stream->id == id) read_stream(stream, 0, true);
  }
}

size_t watch_list_waking(struct pollfd *waits) {
  size_t count = 0;
  for (struct stream *stream = streams; stream < streams + MAX_STREAMS; stream++) {
    if (stream->open && stream->wakes) waits[count++] = (struct pollfd){stream->fd, POLLIN, 0};
  }
  return count;
}

/* A file that cannot be read is empty. */
static size_t read_whole_file(const char *path, char *content) {
  int fd = sys(SYS_OPEN, path, O_RDONLY);
  size_t total = 0;
  for (long bytes; (bytes = sys(SYS_READ, fd, content + total, MAX_FILE_BYTES - total)) > 0;) {
    total += bytes;
  }
  sys(SYS_CLOSE, fd);
  content[total] = '\0';
  return total;
}

static size_t keep_lines(char *content, size_t bytes, const char *prefix) {
  size_t kept = 0;
  bool keeping = starts_with(content, prefix);
  for (size_t i = 0; i < bytes; i++) {
    char character = content[i];
    if (keeping) content[kept++] = character;
    if (character == '\n') keeping = starts_with(content + i + 1, prefix);
  }
  return kept;
}

/* Sends only what lies between the unchanged front and the unchanged back. */
static void send_change(struct polled_file *file, uint64_t time_ns) {
  static char content[MAX_FILE_BYTES + 1];
  const char *prefix = file->path + text_length(file->path) + 1;
  size_t bytes = keep_lines(content, read_whole_file(file->path, content), prefix);

  size_t shorter = bytes < file->bytes ? bytes : file->bytes;
  size_t front = 0, back = 0;
  while (front < shorter && content[front] == file->content[front]) front++;
  if (front == bytes && bytes == file->bytes) return;
  while (front + back < shorter &&
         content[bytes - back - 1] == file->content[file->bytes - back - 1]) {
    back++;
  }
  SEND("change", content + front, bytes - front - back, file->id, time_ns, front, back);
  memcpy(file->content, content, bytes);
  file->bytes = bytes;
}

void watch_read(uint64_t time_ns, bool after_step) {
  if (!after_step && !link_has_room()) return;
  for (struct polled_file *file = files; file < files + file_count; file++) {
    if (time_ns < file->due_ns && !(after_step && file->after_steps)) continue;
    file->due_ns = time_ns + file->interval_ns;
    send_change(file, time_ns);
  }
  for (struct stream *stream = streams; stream < streams + MAX_STREAMS; stream++) {
    if (stream->open) read_stream(stream, after_step ? time_ns : 0, after_step);
  }
}

/* Changes nothing: as a step, it has everything read before its reply. */
static long read_now(const struct request *request, struct reply *reply) {
  return reply_with(reply, 0, clock_ns(CLOCK_REALTIME));
}
STEP("sync", read_now);
