#include "base/compile.h"

#include "base/files.h"
#include "base/process.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { LARGEST_OBJECT = 1 << 28, UNUSED_SECONDS = 30 * 24 * 60 * 60 };

Strings compiler_command(void) {
  Strings words = {0};
  for (const char *at = getenv("CC"); at && *(at += strspn(at, " \t")); at += strcspn(at, " \t"))
    PUSH(words, substring(at, strcspn(at, " \t")));
  if (!words.count)
    PUSH(words, !program_exists("cc") && program_exists("gcc")     ? "gcc"
                : !program_exists("cc") && program_exists("clang") ? "clang"
                                                                   : "cc");
  return words;
}

/* Code is tuned to this processor, and a home folder may be shared with others. */
static const char *processor_features(void) {
  struct utsname system;
  const char *features = uname(&system) == 0 ? format("%s", system.machine) : "";
  FILE *const stream = fopen("/proc/cpuinfo", "re");
  if (!stream) return features;
  char *line = NULL;
  size_t room = 0;
  while (getline(&line, &room, stream) > 1)
    if (starts_with(line, "flags") || starts_with(line, "Features"))
      features = format("%s %s", features, line);
  free(line);
  fclose(stream);
  return features;
}

static const char *cache_folder(void) {
  const char *const base = getenv("XDG_CACHE_HOME"), *const home = getenv("HOME");
  if (base && *base == '/') return format("%s/protocheck", base);
  return home && *home ? format("%s/.cache/protocheck", home) : NULL;
}

/* A cached object ends with its checksum, since a damaged one could give a wrong verdict. */
static bool is_intact(const char *path) {
  const ArenaMark mark = arena_mark();
  const char *error = NULL;
  size_t size = 0;
  const char *const bytes =
      is_regular_file(path) ? read_own_file(path, LARGEST_OBJECT, &size, &error) : NULL;
  const uint64_t sum = bytes && size > sizeof sum ? XXH3_64bits(bytes, size - sizeof sum) : 0;
  const bool intact =
      bytes && size > sizeof sum && memcmp(&sum, bytes + size - sizeof sum, sizeof sum) == 0;
  arena_release(mark);
  return intact;
}

static void remove_unused(const char *folder) {
  DIR *const listing = opendir(folder);
  if (!listing) return;
  for (const struct dirent *entry; (entry = readdir(listing));) {
    struct stat status;
    if (ends_with(entry->d_name, ".so") &&
        fstatat(dirfd(listing), entry->d_name, &status, 0) == 0 &&
        time(NULL) - status.st_mtime > UNUSED_SECONDS)
      unlinkat(dirfd(listing), entry->d_name, 0);
  }
  closedir(listing);
}

/* Appears whole, by a rename, so that two runs may race. */
static bool keep(const char *object, const char *path) {
  static bool said, tidied;
  const char *error = "neither XDG_CACHE_HOME nor HOME is set";
  size_t size = 0;
  const char *const bytes = path ? read_own_file(object, LARGEST_OBJECT, &size, &error) : NULL;
  AtomicFile file;
  if (bytes && make_private_directories(directory_name(path), &error) &&
      atomic_open(&file, path, &error)) {
    const uint64_t sum = XXH3_64bits(bytes, size);
    fwrite(bytes, 1, size, file.stream);
    fwrite(&sum, sizeof sum, 1, file.stream);
    if (!tidied) remove_unused(directory_name(path));
    tidied = true;
    if (atomic_commit(&file, &error)) return true;
  }
  if (!said) fprintf(stderr, "protocheck: %s; going on without a compile cache\n", error);
  said = true;
  return false;
}

static ProcessResult run_compiler(const Compilation *compilation, const Strings *command,
                                  const char *source, const char *object, bool tuned) {
  /* Explorers run no faster at -O2, and take half as long again to compile. */
  const char *const fixed[] = {
      "-std=gnu11", compilation->quick ? "-O0" : "-O1", "-w", "-fPIC", "-shared", "-o", object,
      source};
  Strings words = {0};
  EACH (i, command->count) PUSH(words, command->items[i]);
  if (tuned) PUSH(words, "-march=native");
  EACH (i, COUNT_OF(fixed)) PUSH(words, fixed[i]);
  PUSH(words, NULL);
  const char *const settings[] = {format("TMPDIR=%s", directory_name(object)), NULL};
  return run_process((ProcessRequest){.arguments = words.items, .settings = settings});
}

static void *open_object(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

static void *build(const Compilation *compilation, const Strings *command, const char *cached) {
  if (!program_exists(command->items[0]))
    fatal("cannot find the C compiler '%s'; install one (on Debian, the package gcc), or name it "
          "in CC",
          printable(command->items[0]));
  const char *error = NULL;
  const char *const folder = make_temporary_directory(&error);
  if (!folder) fatal("%s; set TMPDIR to a folder that can be written", error);
  const char *const source = format("%s/explorer.c", folder);
  const char *const object = format("%s/explorer.so", folder);
  void *library = NULL;
  if (write_file(source, compilation->source, strlen(compilation->source), &error)) {
    ProcessResult run = run_compiler(compilation, command, source, object, true);
    if (run.status != 0 && !run.stopped)
      run = run_compiler(compilation, command, source, object, false);
    if (run.status == 0 && keep(object, cached)) library = open_object(cached);
    if (run.status == 0 && !library) library = open_object(object);
    if (run.status == 0 && !library)
      error = format("cannot load what %s compiled: %s", printable(command->items[0]), dlerror());
    if (run.status != 0 && !run.stopped)
      error = format("the C compiler '%s' failed with status %d\n%.2000s",
                     printable(command->items[0]), run.status, run.output);
  }
  remove_tree(folder);
  if (error) fatal("%s", error);
  return library;
}

const void *compile_and_load(Compilation compilation) {
  Strings command = {0};
  if (compilation.compiler)
    PUSH(command, compilation.compiler);
  else
    command = compiler_command();
  const char *const setting =
      format("%s %s %d %s%s", PROTOCHECK_VERSION, join(&command, " "), compilation.quick,
             processor_features(), compilation.variant ? compilation.variant : "");
  const XXH128_hash_t key = XXH3_128bits_withSeed(compilation.source, strlen(compilation.source),
                                                  XXH3_64bits(setting, strlen(setting)));
  const char *const folder = cache_folder();
  const char *const cached =
      folder ? format("%s/%016" PRIx64 "%016" PRIx64 ".so", folder, key.high64, key.low64) : NULL;
  void *library = cached && is_intact(cached) ? open_object(cached) : NULL;
  if (library && cached)
    utimensat(AT_FDCWD, cached, NULL, 0); /* If this fails, it is only dropped sooner. */
  else
    library = build(&compilation, &command, cached);
  if (!library) return NULL;
  const void *const address = dlsym(library, compilation.symbol);
  if (!address) fatal("the compiled code lacks '%s'", compilation.symbol);
  return address;
}
