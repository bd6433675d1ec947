/* The writing half of files.h. */
#include "base/files.h"
#include "base/leftovers.h"
#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

/* Where the bytes for a path go. */
typedef struct {
  const char *target; /* The end of its symbolic links, which need not exist. */
  int descriptor;     /* One of ours that the path stands for, or -1. */
  bool in_place;      /* A rename would replace a device or a pipe. */
  mode_t mode;
} Destination;

static bool same_file(const struct stat *left, const struct stat *right) {
  return left->st_dev == right->st_dev && left->st_ino == right->st_ino;
}

/* /dev/stdout and /dev/fd/3 lead to links in /proc/self/fd. */
static int descriptor_named(const char *link) {
  char folder[PATH_MAX], own[PATH_MAX];
  int64_t number = -1;
  return realpath(directory_name(link), folder) && realpath("/proc/self/fd", own) &&
                 equal(folder, own) && parse_integer(base_name(link), 0, INT_MAX, &number)
             ? (int)number
             : -1;
}

static void follow_links(Destination *destination) {
  EACH (links, MOST_LINKS) {
    char text[PATH_MAX];
    const ssize_t length = readlink(destination->target, text, sizeof text);
    if (length <= 0) return;
    destination->descriptor = descriptor_named(destination->target);
    if (destination->descriptor >= 0) return;
    const char *const next = substring(text, (size_t)length);
    destination->target =
        *next == '/' ? next : format("%s/%s", directory_name(destination->target), next);
  }
}

/* False with errno set. */
static bool inspect(const char *path, Destination *destination) {
  const mode_t mask = umask(0);
  umask(mask);
  *destination = (Destination){.target = path, .descriptor = -1, .mode = 0666 & ~mask};
  follow_links(destination);
  struct stat status, printed;
  if (stat(path, &status) != 0) return errno == ENOENT && *path;
  /* The report goes to this file too, and a rename would lose it. */
  if (destination->descriptor < 0 && S_ISREG(status.st_mode) &&
      fstat(STDOUT_FILENO, &printed) == 0 && same_file(&status, &printed))
    destination->descriptor = STDOUT_FILENO;
  destination->in_place = destination->descriptor >= 0 || !S_ISREG(status.st_mode);
  destination->mode = status.st_mode & 0777;
  if (destination->descriptor >= 0) {
    const int flags = fcntl(destination->descriptor, F_GETFL);
    errno = EBADF;
    return flags >= 0 && (flags & O_ACCMODE) != O_RDONLY;
  }
  errno = S_ISDIR(status.st_mode) ? EISDIR : ENXIO;
  return !S_ISDIR(status.st_mode) && !S_ISSOCK(status.st_mode) && access(path, W_OK) == 0;
}

static bool find_destination(const char *path, Destination *destination, const char **error) {
  const char *const input = input_at(path);
  if (input) {
    *error = format("cannot write %s: that would replace the input %s", printable(path),
                    printable(input));
    return false;
  }
  return inspect(path, destination) || file_failed("write", path, error);
}

static int open_temporary(AtomicFile *file, mode_t mode) {
  const char *const pattern = format("%s/.protocheck-XXXXXX", directory_name(file->target));
  char *const temporary = arena_copy(pattern, strlen(pattern) + 1);
  const sigset_t before = hold_signals();
  const int descriptor = mkostemp(temporary, O_CLOEXEC);
  if (descriptor >= 0) {
    file->temporary = temporary;
    own_path(temporary);
    fchmod(descriptor, mode); /* Some file systems have no modes. */
  }
  release_signals(&before);
  return descriptor;
}

static bool open_destination(AtomicFile *file, const char *path, const Destination *destination,
                             const char **error) {
  *file = (AtomicFile){.path = path, .target = destination->target};
  /* What was printed comes first. A failure stays on the stream, which main checks. */
  if (destination->in_place) fflush(stdout);
  const int descriptor = destination->descriptor >= 0
                             ? fcntl(destination->descriptor, F_DUPFD_CLOEXEC, 0)
                         : destination->in_place ? open(path, O_WRONLY | O_CLOEXEC)
                                                 : open_temporary(file, destination->mode);
  if (descriptor >= 0 && (file->stream = fdopen(descriptor, "wb"))) return true;
  file_failed("write", path, error);
  if (descriptor >= 0) close(descriptor);
  atomic_abandon(file);
  return false;
}

bool atomic_open(AtomicFile *file, const char *path, const char **error) {
  Destination destination;
  return find_destination(path, &destination, error) &&
         open_destination(file, path, &destination, error);
}

bool can_write(const char *path, const char **error) {
  Destination destination;
  if (!find_destination(path, &destination, error)) return false;
  if (destination.in_place) return true;
  AtomicFile file;
  if (!open_destination(&file, path, &destination, error)) return false;
  atomic_abandon(&file);
  return true;
}

bool atomic_commit(AtomicFile *file, const char **error) {
  bool written = (fflush(file->stream) == 0 && !ferror(file->stream) &&
                  (!file->temporary || fsync(fileno(file->stream)) == 0)) ||
                 file_failed("write", file->path, error);
  if (fclose(file->stream) != 0 && written) written = file_failed("write", file->path, error);
  file->stream = NULL;
  if (written && file->temporary && rename(file->temporary, file->target) != 0)
    written = file_failed("write", file->path, error);
  if (!written) atomic_abandon(file);
  if (file->temporary) disown_path(file->temporary);
  file->temporary = NULL;
  return written;
}

void atomic_abandon(AtomicFile *file) {
  if (file->stream) fclose(file->stream);
  if (file->temporary) remove_tree(file->temporary);
  file->stream = NULL;
  file->temporary = NULL;
}

bool write_file(const char *path, const char *bytes, size_t size, const char **error) {
  AtomicFile file;
  if (!atomic_open(&file, path, error)) return false;
  fwrite(bytes, 1, size, file.stream);
  return atomic_commit(&file, error);
}
