/* The Linux system calls of 32-bit ARM (EABI), all present since 3.0. There is no C library. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PAGE_BYTES 4096u
#define NS_PER_MS 1000000ull
#define NS_PER_SECOND 1000000000ull

enum {
  SYS_EXIT = 1,
  SYS_FORK = 2,
  SYS_READ = 3,
  SYS_WRITE = 4,
  SYS_OPEN = 5,
  SYS_CLOSE = 6,
  SYS_EXECVE = 11,
  SYS_LSEEK = 19,
  SYS_GETPID = 20,
  SYS_KILL = 37,
  SYS_IOCTL = 54,
  SYS_FCNTL = 55,
  SYS_DUP2 = 63,
  SYS_SETSID = 66,
  SYS_SETRLIMIT = 75,
  SYS_READLINK = 85,
  SYS_MUNMAP = 91,
  SYS_WAIT4 = 114,
  SYS_POLL = 168,
  SYS_PRCTL = 172,
  SYS_SIGPROCMASK = 175,
  SYS_MMAP2 = 192,
  SYS_MADVISE = 220,
  SYS_SCHED_SETAFFINITY = 241,
  SYS_SCHED_GETAFFINITY = 242,
  SYS_CLOCK_GETTIME = 263,
  SYS_SOCKETPAIR = 288,
  SYS_SENDMSG = 296,
  SYS_RECVMSG = 297,
  SYS_VMSPLICE = 343,
  SYS_GETCPU = 345,
  SYS_SIGNALFD4 = 355,
  SYS_PIPE2 = 359,
  SYS_CLOCK_GETTIME64 = 403,
};

enum { EAGAIN = 11, ENOMEM = 12, ENODEV = 19, EINVAL = 22, ENOSPC = 28, EPIPE = 32 };
enum { EIO = 5, EACCES = 13, ENOTTY = 25, ENOSYS = 38, ETIMEDOUT = 110 };
enum { STDIN, STDOUT, STDERR };
enum { O_RDONLY = 0, O_WRONLY = 1, O_RDWR = 2, O_NONBLOCK = 0x800, O_CLOEXEC = 0x80000 };
enum { PROT_READ_WRITE = 3, MAP_SHARED = 1, MAP_PRIVATE = 2, MAP_ANONYMOUS = 0x20 };
enum { SIGHUP = 1, SIGINT = 2, SIGQUIT = 3, SIGKILL = 9, SIGPIPE = 13, SIGTERM = 15, SIGCHLD = 17 };
enum { POLLIN = 1, POLLOUT = 4 };
enum { CLOCK_REALTIME, CLOCK_MONOTONIC };

#define SIGNAL_BIT(signal) (1ull << ((signal) - 1))

struct pollfd {
  int fd;
  short events;
  short revents;
};

/* Returns what the kernel does: a result, or a negated errno. */
long system_call(long a, long b, long c, long d, long e, long f, long number);

#define SYSTEM_CALL(number, a, b, c, d, e, f, ...) \
  system_call((long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f), number)
/* sys(SYS_CLOSE, fd): arguments that are left out are 0. */
#define sys(...) SYSTEM_CALL(__VA_ARGS__, 0, 0, 0, 0, 0, 0)

/* An address can look negative too, so only the last page's worth of values are errors. */
static inline bool failed(long result) { return (unsigned long)result > -PAGE_BYTES; }

extern char **environment;

_Noreturn void exit_process(int code);
uint64_t clock_ns(int clock);
uint64_t now_ns(void);
void sleep_ms(int ms);

/* Blocks exactly these signals, and returns a descriptor from which they can be read. */
int receive_signals(uint64_t signals);
/* The next signal that is waiting there, or 0. */
int next_signal(int fd);
/* Whether the child has ended. Its exit code is given as a shell would give it. */
bool reap(int pid, int *exit_code);
/* Becomes `sh -c command`. */
_Noreturn void exec_shell(const char *command);
/* Runs a shell command in a session of its own. An `output` of -1 discards what it prints. */
int spawn_shell(const char *command, int output);
/* Whether this process is the first that the kernel should kill when memory runs out. */
void volunteer_for_oom_kill(bool volunteer);

void *memcpy(void *to, const void *from, size_t bytes);
void *memset(void *to, int value, size_t bytes);
size_t text_length(const char *text);
bool starts_with(const char *text, const char *prefix);
bool text_equals(const char *a, const char *b);
/* Reads as far as the digits go. */
uint32_t parse_decimal(const char *text);
