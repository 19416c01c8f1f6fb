#include "link.h"

#include "guardian.h"

enum {
  MAX_LINE = 255,
  /* Leaves room in a line for the longest header and the checksum. */
  MAX_ESCAPED_TEXT = 160,
  ESCAPE_LENGTH = 3,
  CHECKSUM_DIGITS = 8,
  /* Holds a full window, and the most that one reading of every file can add to it. */
  HISTORY_LINES = 16384,
  UNNUMBERED = 0,
};

struct line {
  uint8_t length;
  char text[MAX_LINE];
};

static struct line history[HISTORY_LINES];
static uint32_t last_line, acknowledged_line, last_request, window_lines;

static char output[PAGE_BYTES];
static size_t output_bytes;

/* FNV-1a */
static uint32_t checksum(const char *text, size_t length) {
  uint32_t hash = 0x811c9dc5;
  for (size_t i = 0; i < length; i++) hash = (hash ^ (uint8_t)text[i]) * 0x01000193;
  return hash;
}

static void put(struct line *line, char character) { line->text[line->length++] = character; }

static void put_text(struct line *line, const char *text) {
  while (*text) put(line, *text++);
}

static void put_hex(struct line *line, uint64_t value, int least_digits) {
  if (value > 0xf || least_digits > 1) put_hex(line, value >> 4, least_digits - 1);
  put(line, "0123456789abcdef"[value & 0xf]);
}

/* Besides the format's own marks, whatever could pass for a kernel message or a prompt. */
static bool needs_escape(uint8_t byte) {
  for (const char *mark = "%~*@#[<"; *mark; mark++) {
    if (byte == *mark) return true;
  }
  return byte < ' ' || byte > '~';
}

static void put_escaped(struct line *line, uint8_t byte) {
  if (needs_escape(byte)) {
    put(line, '%');
    put_hex(line, byte, 2);
  } else {
    put(line, byte == ' ' ? '~' : byte);
  }
}

/* How many bytes from the start of the text fit in one line. */
static size_t bytes_that_fit(const char *text, size_t bytes) {
  size_t count = 0;
  for (size_t length = 0; count < bytes && length < MAX_ESCAPED_TEXT; count++) {
    length += needs_escape(text[count]) ? ESCAPE_LENGTH : 1;
  }
  return count;
}

void link_flush(void) {
  for (size_t sent = 0; sent < output_bytes;) {
    long written = sys(SYS_WRITE, STDOUT, output + sent, output_bytes - sent);
    if (written == -EAGAIN) sleep_ms(1);
    else if (written < 0) exit_process(EXIT_LINK_LOST);
    else sent += written;
  }
  output_bytes = 0;
}

static void transmit(const struct line *line) {
  if (output_bytes + line->length > sizeof output) link_flush();
  memcpy(output + output_bytes, line->text, line->length);
  output_bytes += line->length;
}

static void send_line(uint32_t number, const char *kind, const uint64_t *numbers, size_t count,
                      const char *text, size_t text_bytes) {
  struct line unnumbered;
  struct line *line = number == UNNUMBERED ? &unnumbered : &history[number % HISTORY_LINES];
  line->length = 0;
  put(line, '@');
  put_hex(line, number, 1);
  put(line, ' ');
  put_text(line, kind);
  for (size_t i = 0; i < count; i++) {
    put(line, ' ');
    put_hex(line, numbers[i], 1);
  }
  if (text_bytes) put_text(line, " :");
  for (size_t i = 0; i < text_bytes; i++) put_escaped(line, text[i]);
  uint32_t sum = checksum(line->text, line->length);
  put(line, '*');
  put_hex(line, sum, CHECKSUM_DIGITS);
  put(line, '\n');
  transmit(line);
}

void link_send(const char *kind, const uint64_t *numbers, size_t count, const char *text,
               size_t text_bytes) {
  for (size_t part; (part = bytes_that_fit(text, text_bytes)) < text_bytes;) {
    send_line(++last_line, "more", NULL, 0, text, part);
    text += part;
    text_bytes -= part;
  }
  send_line(++last_line, kind, numbers, count, text, text_bytes);
}

void link_send_busy(void) {
  send_line(UNNUMBERED, "busy", NULL, 0, NULL, 0);
  link_flush();
}

void link_set_window(uint32_t lines) { window_lines = lines; }
bool link_has_room(void) { return last_line - acknowledged_line < window_lines; }
uint32_t link_lines_sent(void) { return last_line; }

static int hex_digit(char character) {
  if (character >= '0' && character <= '9') return character - '0';
  return character >= 'a' && character <= 'f' ? character - 'a' + 10 : 0;
}

/* Cuts off the next word, and moves the cursor past it. */
static char *take_word(char **cursor) {
  char *word = *cursor;
  while (**cursor && **cursor != ' ') ++*cursor;
  if (**cursor) *(*cursor)++ = '\0';
  return word;
}

static uint64_t take_number(char **cursor) {
  uint64_t value = 0;
  for (char *digit = take_word(cursor); *digit; digit++) value = value << 4 | hex_digit(*digit);
  return value;
}

static size_t unescape(const char *from, char *to, size_t room) {
  size_t bytes = 0;
  while (*from && bytes < room) {
    if (*from == '%') {
      to[bytes++] = hex_digit(from[1]) << 4 | hex_digit(from[2]);
      from += ESCAPE_LENGTH;
    } else {
      to[bytes++] = *from == '~' ? ' ' : *from;
      from++;
    }
  }
  to[bytes] = '\0';
  return bytes;
}

static void answer_unnumbered(const struct request *request) {
  if (text_equals(request->op, "quit")) exit_process(0);
  if (text_equals(request->op, "resend")) {
    for (uint32_t line = acknowledged_line + 1; line <= request->arguments[0]; line++) {
      transmit(&history[line % HISTORY_LINES]);
    }
  }
  if (text_equals(request->op, "status")) {
    const uint64_t progress[] = {last_line, last_request};
    send_line(UNNUMBERED, "status", progress, COUNT_OF(progress), NULL, 0);
  }
}

static void receive_line(char *line, size_t length, void (*on_request)(const struct request *)) {
  static char text[MAX_REQUEST_TEXT + 1];
  static size_t text_bytes;

  if (length <= CHECKSUM_DIGITS + 1) return;
  size_t body = length - CHECKSUM_DIGITS - 1;
  char *cursor = line + body + 1;
  if (line[body] != '*' || take_number(&cursor) != checksum(line, body)) return;
  line[body] = '\0';
  guardian_renew_lease();

  cursor = line + 1;
  uint32_t number = take_number(&cursor);
  uint32_t acknowledged = take_number(&cursor);
  if (acknowledged > acknowledged_line) acknowledged_line = acknowledged;
  struct request request = {.op = take_word(&cursor), .text = text};
  for (size_t i = 0; i < MAX_ARGUMENTS && *cursor && *cursor != ':'; i++) {
    request.arguments[i] = take_number(&cursor);
  }
  if (number == UNNUMBERED) answer_unnumbered(&request);
  /* A request that is sent again, because its answer was lost, must not run again. */
  if (number != last_request + 1) return;
  last_request = number;

  if (*cursor == ':') cursor++;
  text_bytes += unescape(cursor, text + text_bytes, MAX_REQUEST_TEXT - text_bytes);
  if (text_equals(request.op, "more")) {
    SEND("done", NULL, 0, 0);
    return;
  }
  request.text_bytes = text_bytes;
  text_bytes = 0;
  on_request(&request);
}

bool link_receive(void (*on_request)(const struct request *)) {
  static char line[MAX_LINE + 1];
  static size_t length;

  char input[PAGE_BYTES];
  long bytes = sys(SYS_READ, STDIN, input, sizeof input);
  for (long i = 0; i < bytes; i++) {
    if (input[i] == '#') length = 0;
    if (input[i] == '\n' || input[i] == '\r') {
      line[length] = '\0';
      receive_line(line, length, on_request);
      length = 0;
    } else if (length < MAX_LINE) {
      line[length++] = input[i];
    }
  }
  return bytes > 0 || bytes == -EAGAIN;
}
