/*
 * Usage: origen-probe LEASE_SECONDS WINDOW_LINES
 *        origen-probe follow-lima REPORT_PATH [COMMAND]
 *        origen-probe watch-holders
 *        origen-probe pins PFN... | within PFN PAGES
 */
#include "follower/follower.h"
#include "guardian.h"
#include "holders/holders.h"
#include "jobs.h"
#include "operation.h"
#include "pins.h"
#include "watch.h"

enum {
  /* Often enough that a sample is on the screen within 100 ms. */
  ROUND_MS = 20,
  /* Shifting by this nearly turns ns into ms, and needs no division routine. */
  NS_TO_MS_SHIFT = 20,
  RLIMIT_NOFILE = 7,
  MAX_OPEN_FILES = 65536,
  REPLY_HEADER = 3,
};

extern const struct operation __start_operations[], __stop_operations[];

static const struct operation *find_operation(const char *name) {
  for (const struct operation *entry = __start_operations; entry < __stop_operations; entry++) {
    if (text_equals(entry->name, name)) return entry;
  }
  return NULL;
}

static void send_reply(long status, const struct reply *reply) {
  uint64_t numbers[REPLY_HEADER + MAX_RESULTS] = {failed(status) ? -status : 0, reply->start_ns,
                                                  reply->end_ns - reply->start_ns};
  memcpy(numbers + REPLY_HEADER, reply->results, sizeof reply->results);
  size_t count = COUNT_OF(numbers);
  while (count > REPLY_HEADER && numbers[count - 1] == 0) count--;
  link_send("done", numbers, count, NULL, 0);
}

/*
 * A workload that takes too much memory should end the agent, not the board's own programs. An agent
 * that only records frees nothing by dying, and would lose the record of the shortage.
 */
static void volunteer_once(void) {
  static bool has_volunteered;
  if (!has_volunteered) volunteer_for_oom_kill(true);
  has_volunteered = true;
}

static void execute(const struct request *request) {
  const struct operation *operation = find_operation(request->op);
  struct reply reply = {0};
  /* A recording's only step is "sync". */
  if (operation && operation->is_step && !text_equals(request->op, "sync")) volunteer_once();
  link_flush();
  guardian_set_busy(true);
  reply.start_ns = now_ns();
  long status = operation ? operation->handle(request, &reply) : -ENOSYS;
  uint64_t end_ns = now_ns();
  guardian_set_busy(false);
  if (!reply.end_ns) reply.end_ns = end_ns;
  if (operation && operation->is_step) watch_read(reply.end_ns, true);
  send_reply(status, &reply);
}

/* A quiet board still sends a round each second, which tells the workbench its time. */
static void read_round(void) {
  static uint64_t last_sent_ns;
  uint32_t lines_before = link_lines_sent();
  uint64_t time_ns = now_ns();
  watch_read(time_ns, false);
  bool overdue = time_ns - last_sent_ns > NS_PER_SECOND && link_has_room();
  if (link_lines_sent() == lines_before && !overdue) return;
  SEND("round", NULL, 0, 0, time_ns);
  last_sent_ns = time_ns;
}

static _Noreturn void serve(void) {
  int child_exits = receive_signals(SIGNAL_BIT(SIGCHLD) | SIGNAL_BIT(SIGPIPE));
  for (;;) {
    struct pollfd waits[2 + MAX_STREAMS] = {{STDIN, POLLIN, 0}, {child_exits, POLLIN, 0}};
    size_t count = 2 + (link_has_room() ? watch_list_waking(waits + 2) : 0);
    uint64_t time_ns = now_ns();
    uint64_t wake_ns = jobs_next_deadline(time_ns + ROUND_MS * NS_PER_MS);
    sys(SYS_POLL, waits, count, wake_ns > time_ns ? (wake_ns - time_ns) >> NS_TO_MS_SHIFT : 0);

    if (waits[0].revents && !link_receive(execute)) exit_process(EXIT_LINK_LOST);
    if (waits[1].revents) next_signal(child_exits);
    jobs_report_finished();
    read_round();
    link_flush();
  }
}

__attribute__((used)) _Noreturn void start(long *stack) {
  long argument_count = stack[0];
  char **arguments = (char **)stack + 1;
  environment = arguments + argument_count + 1;
  if (argument_count >= 3 && text_equals(arguments[1], FOLLOWER_MODE)) {
    run_followed(arguments[2], arguments[3]);
  }
  if (argument_count == 2 && text_equals(arguments[1], HOLDERS_MODE)) watch_holders();
  if (argument_count >= 3 && text_equals(arguments[1], PINS_MODE)) scan_pins(arguments + 2);
  if (argument_count != 3) exit_process(EXIT_CANNOT_START);

  guardian_start(parse_decimal(arguments[1]));
  link_set_window(parse_decimal(arguments[2]));
  const uint32_t open_files[] = {MAX_OPEN_FILES, MAX_OPEN_FILES};
  sys(SYS_SETRLIMIT, RLIMIT_NOFILE, open_files);
  serve();
}
