/* Reads the folders and files of /proc. */
#pragma once

#include "../follower/text.h"

/* The entries of a folder whose names are numbers. */
struct folder {
  int fd;
  size_t at, bytes;
  char entries[PAGE_BYTES] __attribute__((aligned(8)));
};

/* Returns 0 or more, or a negated errno. */
long open_folder(struct folder *folder, const char *path);
/* Returns -1 at the end, and has then closed the folder. */
int next_number(struct folder *folder);

struct lines {
  int fd;
  size_t at, bytes;
  char content[PAGE_BYTES];
  /* What does not fit is left off. */
  char line[512];
};

void open_lines(struct lines *lines, const char *path);
/* Returns NULL at the end, and has then closed the file. */
const char *next_line(struct lines *lines);

/* Passes over this many words, and the spaces after them. */
const char *skip_words(const char *text, int count);

/* A line of /proc/PID/maps. */
struct mapping {
  uint32_t address, bytes, offset_pages, inode;
  const char *path;
};

struct mapping parse_mapping(const char *line);

/* The page frame at an address of a process. 0 where the kernel does not show it. */
uint32_t pfn_at(int pid, uint32_t address);
