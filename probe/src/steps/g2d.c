/*
 * G2D through Exynos DRM. A synchronous EXEC would wait for ever on a silent engine, and could not
 * be killed, so every job is started asynchronously and known to be over by its event.
 *
 * All take: client, tag, deadline in ms, registers, addresses :list
 * The list holds an offset and a value for each register, and then those and a size for each
 * address. Its event carries the tag, and a tag of 0 asks for none. Those that wait reply with how
 * many of the workload's own events came, which are the ones with odd tags.
 */
#include "g2d-abi.h"
#include "support.h"

enum { MAX_COMMANDS = 254 };
enum { CLIENT, TAG, DEADLINE_MS, REGISTER_COUNT, ADDRESS_COUNT, WAITS };

struct given_address {
  uint32_t offset;
  /* For a GEM buffer, the address is its handle. */
  struct g2d_userptr buffer;
};

/* The list that is returned lasts until the next call. */
static struct g2d_list *read_list(const struct request *request) {
  static uint32_t words[MAX_COMMANDS * (sizeof(struct g2d_command) + sizeof(struct given_address)) /
                        sizeof(uint32_t)];
  static struct g2d_command addresses[MAX_COMMANDS];
  static struct g2d_list list;
  const uint64_t *arguments = request->arguments;
  if (arguments[REGISTER_COUNT] > MAX_COMMANDS || arguments[ADDRESS_COUNT] > MAX_COMMANDS) return NULL;
  if (!read_words(request, words, COUNT_OF(words))) return NULL;

  list.registers = (uintptr_t)words;
  list.addresses = (uintptr_t)addresses;
  list.register_count = arguments[REGISTER_COUNT];
  list.address_count = arguments[ADDRESS_COUNT];
  list.tag = arguments[TAG];
  list.event_type = list.tag ? G2D_WITH_EVENT : G2D_NO_EVENT;
  const struct given_address *given = (void *)((struct g2d_command *)words + list.register_count);
  for (uint32_t i = 0; i < list.address_count; i++, given++) {
    bool is_userptr = given->offset & G2D_USERPTR_FLAG;
    addresses[i].offset = given->offset;
    addresses[i].value = is_userptr ? (uintptr_t)&given->buffer : given->buffer.address;
  }
  return &list;
}

static long submit(const struct request *request, struct g2d_list *list) {
  return list ? sys(SYS_IOCTL, request->arguments[CLIENT], G2D_IOCTL_SET_LIST, list) : -EINVAL;
}

static long start_job(const struct request *request) {
  uint64_t is_asynchronous = true;
  return sys(SYS_IOCTL, request->arguments[CLIENT], G2D_IOCTL_EXECUTE, &is_asynchronous);
}

static uint64_t deadline_of(const struct request *request, const struct reply *reply) {
  return reply->start_ns + request->arguments[DEADLINE_MS] * NS_PER_MS;
}

static long await_tag(const struct request *request, struct reply *reply, uint64_t deadline_ns) {
  int client = request->arguments[CLIENT];
  for (;;) {
    struct g2d_event event;
    long status = await_input(client, deadline_ns);
    if (status == 0) status = sys(SYS_READ, client, &event, sizeof event);
    if (status < 0) return status;
    if (status != sizeof event || event.type != G2D_LIST_DONE) return -EIO;
    reply->results[0] += event.tag & 1;
    if (event.tag == request->arguments[TAG]) return 0;
  }
}

static long queue_list(const struct request *request, struct reply *reply) {
  struct g2d_list *list = read_list(request);
  reply->start_ns = now_ns();
  return submit(request, list);
}
STEP("g2d.list", queue_list);

static long await_job(const struct request *request, struct reply *reply) {
  return await_tag(request, reply, deadline_of(request, reply));
}
STEP("g2d.wait", await_job);

static long draw(const struct request *request, struct reply *reply) {
  long status = queue_list(request, reply);
  if (status == 0) status = start_job(request);
  return status < 0 ? status : await_job(request, reply);
}
STEP("g2d.draw", draw);

/* Jobs run in order, so the event of a small job behind another tells that both are over. */
static long start_marker(const struct request *request, struct reply *reply, struct g2d_list *list) {
  long status;
  /* The job in front may hold every list, or unread events all the room for another. */
  while ((status = submit(request, list)) == -ENOMEM) {
    if (now_ns() > deadline_of(request, reply)) return -ETIMEDOUT;
    await_tag(request, reply, 0);
  }
  return status < 0 ? status : start_job(request);
}

/* Runs what is queued, and then the list, if one is given. A sixth argument makes it wait. */
static long execute(const struct request *request, struct reply *reply) {
  struct g2d_list *marker = read_list(request);
  reply->start_ns = now_ns();
  long status = start_job(request);
  if (status == 0 && request->text_bytes) status = start_marker(request, reply, marker);
  return status == 0 && request->arguments[WAITS] ? await_job(request, reply) : status;
}
STEP("g2d.exec", execute);
