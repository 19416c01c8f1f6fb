/* What the workbench can ask for. Any file adds to the table, with STEP or SERVICE. */
#pragma once

#include "link.h"

enum { MAX_RESULTS = 6 };

struct reply {
  uint64_t results[MAX_RESULTS];
  /* Taken around the handler. One that prepares or checks may set them around less. */
  uint64_t start_ns;
  uint64_t end_ns;
};

struct operation {
  const char *name;
  /* Returns 0 or more for success, or a negated errno. */
  long (*handle)(const struct request *request, struct reply *reply);
  /* Watched files are read after a step, so that its effects arrive before its reply. */
  bool is_step;
};

#define OPERATION(name, handler, is_step)      \
  __attribute__((used, section("operations"))) \
  static const struct operation handler##_entry = {name, handler, is_step}

#define STEP(name, handler) OPERATION(name, handler, true)
#define SERVICE(name, handler) OPERATION(name, handler, false)

/* Passes on a system call's failure, or makes `value` the reply's first result. */
static inline long reply_with(struct reply *reply, long status, uint64_t value) {
  if (failed(status)) return status;
  reply->results[0] = value;
  return 0;
}
