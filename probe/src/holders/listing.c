#include "listing.h"

enum { MAX_LINES = 16384 };

static const uint32_t FNV_OFFSET = 0x811c9dc5, FNV_PRIME = 0x01000193;

static struct entry {
  uint32_t hash;
  uint8_t depth;
  bool is_found;
} entries[MAX_LINES];
static size_t entry_count;
static bool is_cut_short;

static char output[PAGE_BYTES];
static size_t output_bytes;

void flush_lines(void) {
  if (sys(SYS_WRITE, STDOUT, output, output_bytes) < 0) exit_process(1);
  output_bytes = 0;
}

void print_line(struct text line) {
  if (output_bytes + line.length >= sizeof output) flush_lines();
  for (size_t i = 0; i < line.length; i++) {
    /* A process may have any bytes in its name. */
    output[output_bytes++] = (uint8_t)line.characters[i] < ' ' ? '?' : line.characters[i];
  }
  output[output_bytes++] = '\n';
}

static void print_change(const char *sign, uint32_t hash, const char *line) {
  struct text change = text_of(sign);
  append_hex(&change, hash);
  append(&change, line);
  print_line(change);
}

/* Lines mostly come in the order of the last scan, so the search goes on from the last match. */
static struct entry *find_entry(uint32_t hash) {
  static size_t at;
  for (size_t tried = 0; tried < entry_count; tried++, at++) {
    if (at >= entry_count) at = 0;
    if (entries[at].hash == hash) return &entries[at];
  }
  return NULL;
}

void list(enum depth depth, const char *kind, const uint32_t *numbers, size_t count, const char *text) {
  struct text line = text_of(" ");
  append(&line, kind);
  for (size_t i = 0; i < count; i++) {
    append(&line, " ");
    append_hex(&line, numbers[i]);
  }
  append(&line, " :");
  append(&line, text);

  uint32_t hash = FNV_OFFSET;
  for (size_t i = 0; i < line.length; i++) hash = (hash ^ (uint8_t)line.characters[i]) * FNV_PRIME;
  struct entry *entry = find_entry(hash);
  if (entry) {
    entry->is_found = true;
  } else if (entry_count < MAX_LINES) {
    entries[entry_count++] = (struct entry){hash, depth, true};
    print_change("+", hash, line.characters);
  } else {
    is_cut_short = true;
  }
}

void end_listing(enum depth depth) {
  size_t kept = 0;
  for (struct entry *entry = entries; entry < entries + entry_count; entry++) {
    if (entry->is_found || entry->depth > depth) entries[kept++] = (struct entry){entry->hash, entry->depth, false};
    else print_change("-", entry->hash, "");
  }
  entry_count = kept;
  if (is_cut_short) print_line(text_of("cut"));
  is_cut_short = false;
}
