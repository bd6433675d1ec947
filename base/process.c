#include "base/process.h"

#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 50, OUTPUT_KEPT = 1 << 28 };

static bool is_program(const char *path) { return access(path, X_OK) == 0 && !is_directory(path); }

bool program_exists(const char *name) {
  if (strchr(name, '/')) return is_program(name);
  const char *path = getenv("PATH");
  if (!path) path = "/bin:/usr/bin";
  for (;; path++) {
    const size_t length = strcspn(path, ":");
    if (is_program(format("%s/%s", length ? substring(path, length) : ".", name))) return true;
    path += length;
    if (!*path) return false;
  }
}

/* The child leads a process group, so that stopping it stops its children. Returns an errno. */
static int spawn(const ProcessRequest *request, int output, int errors, pid_t *child) {
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  int error = posix_spawn_file_actions_init(&actions);
  if (error) return error;
  error = posix_spawnattr_init(&attributes);
  if (!error) {
    error = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    if (!error)
      error = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (!error) error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!error) error = posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO);
    if (!error && request->directory)
      error = posix_spawn_file_actions_addchdir_np(&actions, request->directory);
    if (!error)
      error = posix_spawnp(child, request->arguments[0], &actions, &attributes,
                           (char *const *)request->arguments, environ);
    posix_spawnattr_destroy(&attributes);
  }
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
    if (result.stopped) kill(-child, SIGKILL);
    int status = 0;
    struct rusage usage;
    while (wait4(child, &status, 0, &usage) < 0)
      if (errno != EINTR) fatal("cannot wait for %s: %s", request.arguments[0], strerror(errno));
    result.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    result.peak_bytes = (uint64_t)usage.ru_maxrss * 1024;
    result.output = text_string(&texts[0]);
    result.errors = text_string(&texts[1]);
  }
  close(output[0]);
  close(errors[0]);
  result.seconds = now_seconds() - start;
  return result;
}
