#include "proc.h"

enum { SYS_LLSEEK = 140, SYS_GETDENTS64 = 217, PAGE_SHIFT = 12, PAGEMAP_PRESENT_BIT = 63 };

struct folder_entry {
  uint64_t inode, offset;
  uint16_t bytes;
  uint8_t type;
  char name[];
};

long open_folder(struct folder *folder, const char *path) {
  folder->at = folder->bytes = 0;
  return folder->fd = sys(SYS_OPEN, path, O_RDONLY);
}

int next_number(struct folder *folder) {
  for (;;) {
    if (folder->at == folder->bytes) {
      long bytes = sys(SYS_GETDENTS64, folder->fd, folder->entries, sizeof folder->entries);
      if (bytes <= 0) break;
      folder->at = 0;
      folder->bytes = bytes;
    }
    const struct folder_entry *entry = (const void *)(folder->entries + folder->at);
    folder->at += entry->bytes;
    if (entry->name[0] >= '0' && entry->name[0] <= '9') return parse_decimal(entry->name);
  }
  sys(SYS_CLOSE, folder->fd);
  return -1;
}

void open_lines(struct lines *lines, const char *path) {
  lines->at = lines->bytes = 0;
  lines->fd = sys(SYS_OPEN, path, O_RDONLY);
}

const char *next_line(struct lines *lines) {
  for (size_t length = 0;;) {
    if (lines->at == lines->bytes) {
      long bytes = sys(SYS_READ, lines->fd, lines->content, sizeof lines->content);
      if (bytes <= 0) break;
      lines->at = 0;
      lines->bytes = bytes;
    }
    char character = lines->content[lines->at++];
    lines->line[length] = '\0';
    if (character == '\n') return lines->line;
    if (length < sizeof lines->line - 1) lines->line[length++] = character;
  }
  sys(SYS_CLOSE, lines->fd);
  return NULL;
}

const char *skip_words(const char *text, int count) {
  while (count--) {
    while (*text && *text != ' ') text++;
    while (*text == ' ') text++;
  }
  return text;
}

static uint64_t parse_hex(const char *text) {
  for (uint64_t value = 0;; text++) {
    if (*text >= '0' && *text <= '9') value = value << 4 | (*text - '0');
    else if (*text >= 'a' && *text <= 'f') value = value << 4 | (*text - 'a' + 10);
    else return value;
  }
}

/* "b6c00000-b6e00000 rw-s 00000000 00:09 12    /dmabuf:" */
struct mapping parse_mapping(const char *line) {
  const char *end = line;
  while (*end && *end++ != '-') continue;
  const char *offset = skip_words(line, 2), *inode = skip_words(offset, 2);
  uint32_t address = parse_hex(line);
  return (struct mapping){address, parse_hex(end) - address, parse_hex(offset) >> PAGE_SHIFT,
                          parse_decimal(inode), skip_words(inode, 1)};
}

uint32_t pfn_at(int pid, uint32_t address) {
  uint64_t entry = 0, position;
  int fd = sys(SYS_OPEN, proc_path(pid, "pagemap").characters, O_RDONLY);
  sys(SYS_LLSEEK, fd, 0, (address >> PAGE_SHIFT) * sizeof entry, &position);
  sys(SYS_READ, fd, &entry, sizeof entry);
  sys(SYS_CLOSE, fd);
  return entry >> PAGEMAP_PRESENT_BIT ? (uint32_t)entry : 0;
}
