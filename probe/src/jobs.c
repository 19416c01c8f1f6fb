#include "jobs.h"

#include "guardian.h"
#include "operation.h"
#include "watch.h"

enum { MAX_JOBS = 8, F_SETFL = 4 };

static struct job {
  bool running;
  uint32_t id;
  /* 0 for a wait. */
  int pid;
  uint64_t deadline_ns;
} jobs[MAX_JOBS];

static struct job *free_job(void) {
  for (struct job *job = jobs; job < jobs + MAX_JOBS; job++) {
    if (!job->running) return job;
  }
  return NULL;
}

/* id :command */
static long start_command(const struct request *request, struct reply *reply) {
  struct job *job = free_job();
  if (!job) return -ENOSPC;
  int ends[2];
  long status = sys(SYS_PIPE2, ends, O_CLOEXEC);
  if (status < 0) return status;
  sys(SYS_FCNTL, ends[0], F_SETFL, O_NONBLOCK);

  /* The stream closes itself at its end, whatever becomes of the command. */
  status = watch_stream(request->arguments[0], ends[0], true);
  int pid = status < 0 ? status : spawn_shell(request->text, ends[1]);
  sys(SYS_CLOSE, ends[1]);
  if (pid < 0) return pid;
  if (!guardian_adopt(pid)) sys(SYS_KILL, pid, SIGKILL);
  *job = (struct job){.running = true, .id = request->arguments[0], .pid = pid};
  return 0;
}
SERVICE("command", start_command);

/* id, duration in ns */
static long start_wait(const struct request *request, struct reply *reply) {
  struct job *job = free_job();
  if (!job) return -ENOSPC;
  uint64_t deadline_ns = reply->start_ns + request->arguments[1];
  *job = (struct job){.running = true, .id = request->arguments[0], .deadline_ns = deadline_ns};
  return 0;
}
SERVICE("wait", start_wait);

void jobs_report_finished(void) {
  for (struct job *job = jobs; job < jobs + MAX_JOBS; job++) {
    if (!job->running) continue;
    int exit_code = 0;
    uint64_t time_ns = now_ns();
    if (job->pid ? !reap(job->pid, &exit_code) : time_ns < job->deadline_ns) continue;
    job->running = false;
    watch_drain(job->id);
    watch_read(time_ns, true);
    SEND("exit", NULL, 0, job->id, time_ns, exit_code);
  }
}

uint64_t jobs_next_deadline(uint64_t latest_ns) {
  for (struct job *job = jobs; job < jobs + MAX_JOBS; job++) {
    if (job->running && !job->pid && job->deadline_ns < latest_ns) latest_ns = job->deadline_ns;
  }
  return latest_ns;
}
