#include "base/files.h"

#include "base/leftovers.h"
#include "base/output.h"
#include "base/stop.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 50 };

bool file_failed(const char *verb, const char *path, const char **error) {
  const char *const cause = strerror(errno);
  *error = format("cannot %s %s: %s", verb, printable(path), cause);
  return false;
}

/* As read, but a pipe that has nothing yet is waited for only while the run may go on. */
static ssize_t read_some(int file, char *bytes, size_t room) {
  for (;;) {
    if (poll(&(struct pollfd){.fd = file, .events = POLLIN}, 1, POLL_MILLISECONDS) > 0) {
      const ssize_t got = read(file, bytes, room);
      if (got >= 0 || (errno != EINTR && errno != EAGAIN)) return got;
    }
    if (!stop_cause()) continue;
    close(file);
    stop_if_asked();
  }
}

const char *read_own_file(const char *path, size_t limit, size_t *size, const char **error) {
  const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) {
    file_failed("read", path, error);
    return NULL;
  }
  Text text = {0};
  char chunk[1 << 14];
  ssize_t got = 0;
  while (text.length <= limit && (got = read_some(file, chunk, sizeof chunk)) > 0)
    text_add_bytes(&text, chunk, (size_t)got);
  if (got < 0) file_failed("read", path, error);
  close(file);
  if (text.length > limit)
    *error = format("%s: the file is larger than the limit of %zu bytes", printable(path), limit);
  *size = text.length;
  return got >= 0 && text.length <= limit ? text_string(&text) : NULL;
}

const char *read_file(const char *path, size_t limit, size_t *size, const char **error) {
  note_input(path);
  return read_own_file(path, limit, size, error);
}

bool is_directory(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool is_regular_file(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool make_with_mode(const char *path, mode_t mode, const char **error) {
  if (is_directory(path)) return true;
  const char *const parent = directory_name(path);
  if (!equal(parent, path) && !make_with_mode(parent, mode, error)) return false;
  return mkdir(path, mode) == 0 || (errno == EEXIST && is_directory(path)) ||
         file_failed("create", path, error);
}

bool make_directories(const char *path, const char **error) {
  return make_with_mode(path, 0777, error);
}

bool make_private_directories(const char *path, const char **error) {
  return make_with_mode(path, 0700, error);
}

const char *make_temporary_directory(const char **error) {
  const char *const root = getenv("TMPDIR");
  const char *const pattern =
      format("%s/protocheck-XXXXXX", root && *root ? absolute_path(root) : "/tmp");
  const sigset_t before = hold_signals();
  const char *const path = mkdtemp(arena_copy(pattern, strlen(pattern) + 1));
  if (path)
    own_path(path);
  else
    file_failed("create", pattern, error);
  release_signals(&before);
  return path;
}

void remove_tree(const char *path) {
  erase_path(path);
  disown_path(path);
}

const char *base_name(const char *path) {
  const char *const slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

const char *directory_name(const char *path) {
  const char *const slash = strrchr(path, '/');
  return !slash ? "." : slash == path ? "/" : substring(path, (size_t)(slash - path));
}

const char *absolute_path(const char *path) {
  char here[PATH_MAX];
  return *path == '/' || !getcwd(here, sizeof here) ? path : format("%s/%s", here, path);
}
