#include "base/process.h"

#include "base/files.h"
#include "base/leftovers.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 50, BRIEF_NANOSECONDS = 10000000, OUTPUT_KEPT = 1 << 28 };

static bool is_program(const char *path) { return access(path, X_OK) == 0 && !is_directory(path); }

const char *find_program(const char *name) {
  if (strchr(name, '/')) return is_program(name) ? absolute_path(name) : NULL;
  const char *path = getenv("PATH");
  if (!path) path = "/bin:/usr/bin";
  for (;; path++) {
    const size_t length = strcspn(path, ":");
    const char *const candidate = format("%s/%s", length ? substring(path, length) : ".", name);
    if (is_program(candidate)) return absolute_path(candidate);
    path += length;
    if (!*path) return NULL;
  }
}

bool program_exists(const char *name) { return find_program(name) != NULL; }

/* POSIX leaves `const` off these strings only for the sake of old code, and never writes them. */
static char *const *for_spawn(const char *const *strings) {
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wcast-qual"
  return (char *const *)strings;
#pragma GCC diagnostic pop
}

static char *const *environment_for(const ProcessRequest *request) {
  if (!request->settings) return environ;
  Strings all = strings_of(request->settings);
  const int given = all.count;
  for (char **ours = environ; *ours; ours++) {
    bool replaced = false;
    EACH (i, given) replaced |= strncmp(all.items[i], *ours, strcspn(*ours, "=") + 1) == 0;
    if (!replaced) PUSH(all, *ours);
  }
  PUSH(all, NULL);
  return for_spawn(all.items);
}

/* The child leads a process group, so that stopping it stops its children. Returns an errno. */
static int spawn_with(const ProcessRequest *request, const posix_spawn_file_actions_t *actions,
                      pid_t *child) {
  /* Looked up here, since a relative entry of PATH means something else in the child's folder. */
  const char *const name = request->arguments[0];
  const char *const program = strchr(name, '/') ? name : find_program(name);
  if (!program) return ENOENT;
  char *const *const environment = environment_for(request);
  posix_spawnattr_t attributes;
  int error = posix_spawnattr_init(&attributes);
  if (error) return error;
  const sigset_t before = hold_signals();
  error = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
  if (!error) error = posix_spawnattr_setsigmask(&attributes, &before);
  if (!error)
    error = posix_spawn(child, program, actions, &attributes, for_spawn(request->arguments),
                        environment);
  if (!error) own_child(*child, CHILD_GROUP);
  release_signals(&before);
  posix_spawnattr_destroy(&attributes);
  return error;
}

static int spawn(const ProcessRequest *request, int output, int errors, pid_t *child) {
  posix_spawn_file_actions_t actions;
  int error = posix_spawn_file_actions_init(&actions);
  if (error) return error;
  error = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  if (!error) error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  if (!error) error = posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO);
  if (!error && request->directory)
    error = posix_spawn_file_actions_addchdir_np(&actions, request->directory);
  if (!error) error = spawn_with(request, &actions, child);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

/* Reads both pipes to their end. Returns false if the child must be stopped instead. */
static bool collect(const int pipes[2], double deadline, Text texts[2]) {
  struct pollfd waiting[2] = {{.fd = pipes[0], .events = POLLIN},
                              {.fd = pipes[1], .events = POLLIN}};
  while (waiting[0].fd >= 0 || waiting[1].fd >= 0) {
    if (stop_cause() || (deadline > 0 && now_seconds() > deadline)) return false;
    if (poll(waiting, 2, POLL_MILLISECONDS) <= 0) continue;
    EACH (i, 2) {
      if (!waiting[i].revents) continue;
      char chunk[1 << 14];
      const ssize_t got = read(waiting[i].fd, chunk, sizeof chunk);
      if (got > 0) text_add_bytes(&texts[i], chunk, (size_t)got);
      if (texts[i].length > OUTPUT_KEPT) return false;
      if (got == 0 || (got < 0 && errno != EINTR)) waiting[i].fd = -1;
    }
  }
  return true;
}

static int exit_status(int status) {
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static void await(const char *name, pid_t child, ProcessResult *result) {
  int status = 0;
  struct rusage usage = {0};
  if (result->stopped)
    status = end_child(child, CHILD_GROUP);
  else
    while (wait4(child, &status, 0, &usage) < 0)
      if (errno != EINTR) fatal("cannot wait for %s: %s", printable(name), strerror(errno));
  disown_child(child);
  result->status = exit_status(status);
  result->peak_bytes = (uint64_t)usage.ru_maxrss * 1024;
}

ProcessResult run_process(ProcessRequest request) {
  const double start = now_seconds();
  int output[2], errors[2];
  if (pipe2(output, O_CLOEXEC) != 0 || pipe2(errors, O_CLOEXEC) != 0)
    fatal("cannot make a pipe: %s", strerror(errno));
  pid_t child = 0;
  const int error =
      spawn(&request, output[1], request.separate_errors ? errors[1] : output[1], &child);
  close(output[1]);
  close(errors[1]);
  ProcessResult result = {.started = !error, .status = -1};
  if (error) {
    result.output = result.errors =
        format("cannot run %s: %s", printable(request.arguments[0]), strerror(error));
  } else {
    Text texts[2] = {{0}};
    result.stopped = !collect((int[]){output[0], errors[0]},
                              request.seconds > 0 ? start + request.seconds : 0, texts);
    await(request.arguments[0], child, &result);
    result.output = text_string(&texts[0]);
    result.errors = text_string(&texts[1]);
  }
  close(output[0]);
  close(errors[0]);
  result.seconds = now_seconds() - start;
  return result;
}

pid_t start_process(ProcessRequest request, const char *output_path) {
  const int output = open(output_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (output < 0) return 0;
  pid_t child = 0;
  const int error = spawn(&request, output, output, &child);
  close(output);
  errno = error;
  return error ? 0 : child;
}

static bool reap(pid_t child, ChildKind kind, bool now, int *status) {
  const pid_t ended = now ? child : waitpid(child, status, WNOHANG);
  if (ended < 0) fatal("cannot wait for a child process: %s", strerror(errno));
  if (now) *status = end_child(child, kind);
  if (ended) disown_child(child);
  return ended != 0;
}

bool reap_process(pid_t child, bool now, int *status) {
  if (!reap(child, CHILD_GROUP, now, status)) return false;
  *status = exit_status(*status);
  return true;
}

static bool fall_silent(void) {
  const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  return nowhere >= 0 && dup2(nowhere, STDOUT_FILENO) >= 0 && dup2(nowhere, STDERR_FILENO) >= 0;
}

pid_t fork_worker(void (*work)(void *context), void *context, bool silent) {
  fflush(stdout); /* Or both would print what waits there. A failure stays on the stream. */
  const pid_t parent = getpid();
  sigset_t before = hold_signals();
  const pid_t worker = fork();
  if (worker < 0) fatal("cannot start a worker: %s", strerror(errno));
  if (worker) {
    own_child(worker, CHILD_WORKER);
    release_signals(&before);
    return worker;
  }
  clear_leftovers_at(WORKER_END_SIGNAL);
  sigdelset(&before, WORKER_END_SIGNAL);
  release_signals(&before);
  if (prctl(PR_SET_PDEATHSIG, WORKER_END_SIGNAL) != 0 || getppid() != parent ||
      (silent && !fall_silent()))
    _exit(EXIT_INCOMPLETE);
  work(context);
  clear_leftovers();
  _exit(EXIT_HOLDS);
}

void *share_memory(size_t bytes) {
  void *const memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) fatal("cannot share memory with the workers: %s", strerror(errno));
  return memory;
}

void unshare_memory(void *memory, size_t bytes) {
  if (munmap(memory, bytes) != 0) internal_error("cannot unmap: %s", strerror(errno));
}

void pause_briefly(void) {
  sigset_t child, before;
  sigemptyset(&child);
  sigaddset(&child, SIGCHLD);
  if (pthread_sigmask(SIG_BLOCK, &child, &before) != 0) internal_error("cannot block a signal");
  sigtimedwait(&child, NULL, &(struct timespec){.tv_nsec = BRIEF_NANOSECONDS});
  release_signals(&before);
}

bool reap_worker(pid_t worker, bool now, int *status) {
  return reap(worker, CHILD_WORKER, now, status);
}
