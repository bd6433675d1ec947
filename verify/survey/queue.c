#include "verify/survey/queue.h"

#include "base/process.h"

#include <stdio.h>
#include <sys/wait.h>

ProbeQueue new_queue(const Dimensions *dimensions, const SearchSettings *settings) {
  ProbeQueue queue = {.dimensions = dimensions,
                      .settings = *settings,
                      .sounding_bytes = sounding_bytes(dimensions->job->protocol)};
  /* A probe takes a moment, so it is neither saved nor shared. */
  queue.settings.checkpoint_path = queue.settings.resume_path = NULL;
  queue.settings.transport = NULL;
  queue.settings.progress = NULL;
  return queue;
}

void add_probe(ProbeQueue *queue, Probe probe) {
  PUSH(queue->probes, (QueuedProbe){.probe = probe});
}

static void work(void *context) {
  const ProbeQueue *const queue = context;
  const QueuedProbe *const own = &queue->probes.items[queue->started];
  SearchSettings alone = queue->settings;
  alone.memory_limit /= (uint64_t)(alone.jobs > 1 ? alone.jobs : 1);
  alone.jobs = 1;
  run_probe(queue->dimensions, &own->probe, &alone, own->sounding, &(Fault){0});
}

/* A worker that found a fault of ours has said which. */
static void note_end(QueuedProbe *queued, int status) {
  queued->worker = 0;
  if (!status) return;
  const bool was_stopped =
      stop_cause() ||
      (WIFEXITED(status) ? WEXITSTATUS(status) == EXIT_INCOMPLETE : WTERMSIG(status) == SIGKILL);
  if (!was_stopped) internal_error("a worker of the check ended with status %d", status);
  queued->sounding->end = PROBE_STOPPED;
  snprintf(queued->sounding->cause, sizeof queued->sounding->cause, "%s",
           stop_cause() ? stop_cause() : "a worker ran out of memory");
}

/* Returns how many still run. */
static int reap_workers(ProbeQueue *queue) {
  int running = 0;
  for (int i = queue->handed_back; i < queue->started; i++) {
    QueuedProbe *const queued = &queue->probes.items[i];
    int status = 0;
    if (queued->worker && reap_worker(queued->worker, stop_cause() != NULL, &status))
      note_end(queued, status);
    running += queued->worker != 0;
  }
  return running;
}

static void start_workers(ProbeQueue *queue) {
  for (int running = reap_workers(queue);
       (running < queue->settings.jobs || !running) && queue->started < queue->probes.count;
       running++, queue->started++) {
    QueuedProbe *const queued = &queue->probes.items[queue->started];
    queued->sounding = share_memory(queue->sounding_bytes);
    queued->worker = fork_worker(work, queue, false);
  }
}

const Sounding *next_sounding(ProbeQueue *queue, Probe *probe, double deadline) {
  if (queue->handed_back == queue->probes.count) return NULL;
  for (;; pause_briefly()) {
    if (deadline > 0 && now_seconds() > deadline) return NULL;
    start_workers(queue);
    if (!queue->probes.items[queue->handed_back].worker) break;
  }
  const QueuedProbe *const oldest = &queue->probes.items[queue->handed_back++];
  const Sounding *const sounding = arena_copy(oldest->sounding, queue->sounding_bytes);
  unshare_memory(oldest->sounding, queue->sounding_bytes);
  *probe = oldest->probe;
  return sounding;
}

void clear_queue(ProbeQueue *queue) {
  for (int i = queue->handed_back; i < queue->started; i++) {
    const QueuedProbe *const queued = &queue->probes.items[i];
    int status = 0;
    if (queued->worker) reap_worker(queued->worker, true, &status);
    unshare_memory(queued->sounding, queue->sounding_bytes);
  }
  queue->handed_back = queue->started = queue->probes.count;
}
