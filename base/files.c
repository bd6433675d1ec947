#include "base/files.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool failed(const char *verb, const char *path, const char **error) {
  *error = format("cannot %s %s: %s", verb, printable(path), strerror(errno));
  return false;
}

const char *read_file(const char *path, size_t limit, size_t *size, const char **error) {
  FILE *const stream = fopen(path, "rbe");
  if (!stream) {
    failed("read", path, error);
    return NULL;
  }
  Text text = {0};
  char chunk[1 << 14];
  for (size_t got; text.length <= limit && (got = fread(chunk, 1, sizeof chunk, stream));)
    text_add_bytes(&text, chunk, got);
  const bool read = !ferror(stream) || failed("read", path, error);
  fclose(stream);
  if (read && text.length > limit)
    *error = format("%s: the file is larger than the limit of %zu bytes", printable(path), limit);
  *size = text.length;
  return read && text.length <= limit ? text_string(&text) : NULL;
}

bool atomic_open(AtomicFile *file, const char *path, const char **error) {
  *file = (AtomicFile){.path = path};
  struct stat status;
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
    /* Renaming over a device or pipe would replace it. */
    file->stream = fopen(path, "wbe");
    return file->stream || failed("write", path, error);
  }
  const char *const pattern = format("%s.XXXXXX", path);
  char *const temporary = arena_copy(pattern, strlen(pattern) + 1);
  const int descriptor = mkstemp(temporary);
  if (descriptor < 0) return failed("write", path, error);
  file->temporary = temporary;
  const mode_t mask = umask(0);
  umask(mask);
  if (fchmod(descriptor, 0666 & ~mask) == 0 && (file->stream = fdopen(descriptor, "wb")))
    return true;
  failed("write", path, error);
  close(descriptor);
  atomic_abandon(file);
  return false;
}

bool atomic_commit(AtomicFile *file, const char **error) {
  bool written = (fflush(file->stream) == 0 && !ferror(file->stream) &&
                  (!file->temporary || fsync(fileno(file->stream)) == 0)) ||
                 failed("write", file->path, error);
  if (fclose(file->stream) != 0 && written) written = failed("write", file->path, error);
  file->stream = NULL;
  if (written && file->temporary && rename(file->temporary, file->path) != 0)
    written = failed("write", file->path, error);
  if (!written) atomic_abandon(file);
  return written;
}

void atomic_abandon(AtomicFile *file) {
  if (file->stream) fclose(file->stream);
  if (file->temporary) unlink(file->temporary);
  file->stream = NULL;
}

bool write_file(const char *path, const char *bytes, size_t size, const char **error) {
  AtomicFile file;
  if (!atomic_open(&file, path, error)) return false;
  fwrite(bytes, 1, size, file.stream);
  return atomic_commit(&file, error);
}

bool is_directory(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool is_regular_file(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool make_directories(const char *path, const char **error) {
  if (is_directory(path)) return true;
  const char *const parent = directory_name(path);
  if (!equal(parent, path) && !make_directories(parent, error)) return false;
  return mkdir(path, 0777) == 0 || (errno == EEXIST && is_directory(path)) ||
         failed("create", path, error);
}

const char *make_temporary_directory(const char **error) {
  const char *const root = getenv("TMPDIR");
  const char *const pattern = format("%s/protocheck-XXXXXX", root && *root ? root : "/tmp");
  const char *const path = mkdtemp(arena_copy(pattern, strlen(pattern) + 1));
  if (!path) failed("create", pattern, error);
  return path;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
  (void)status, (void)kind, (void)walk;
  remove(path);
  return 0;
}

void remove_tree(const char *path) { nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }

const char *base_name(const char *path) {
  const char *const slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

const char *directory_name(const char *path) {
  const char *const slash = strrchr(path, '/');
  return !slash ? "." : slash == path ? "/" : substring(path, (size_t)(slash - path));
}
