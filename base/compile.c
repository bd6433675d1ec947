#include "base/compile.h"

#include "base/files.h"
#include "base/process.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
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

static Strings command_of(const Build *build) {
  return build->compiler ? STRINGS(build->compiler) : compiler_command();
}

static const char *compiler_name(const Build *build) {
  return printable(command_of(build).items[0]);
}

static const char *in_folder(const Build *build, const char *name) {
  return format("%s/%s", build->folder, name);
}

static bool load(Build *build, const char *path) {
  void *const library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  build->address = library ? dlsym(library, build->symbol) : NULL;
  return build->address != NULL;
}

void find_build(Build *build, Compilation compilation) {
  *build = (Build){.symbol = compilation.symbol, .compiler = compilation.compiler, .tuned = true};
  const Strings command = command_of(build);
  const char *const setting =
      format("%s %s %s%s", PROTOCHECK_VERSION, join(&command, " "), processor_features(),
             compilation.variant ? compilation.variant : "");
  const XXH128_hash_t key = XXH3_128bits_withSeed(compilation.source, strlen(compilation.source),
                                                  XXH3_64bits(setting, strlen(setting)));
  const char *const folder = cache_folder();
  if (!folder || snprintf(build->cached, PATH_MAX, "%s/%016" PRIx64 "%016" PRIx64 ".so", folder,
                          key.high64, key.low64) >= PATH_MAX)
    build->cached[0] = '\0';
  if (*build->cached && is_intact(build->cached) && load(build, build->cached))
    utimensat(AT_FDCWD, build->cached, NULL, 0); /* If this fails, it is only dropped sooner. */
}

static void start_compiler(Build *build) {
  /* Explorers run no faster at -O2, and take half as long again to compile. */
  const char *const fixed[] = {"-std=gnu11",
                               "-O1",
                               "-w",
                               "-fPIC",
                               "-shared",
                               "-o",
                               in_folder(build, "explorer.so"),
                               in_folder(build, "explorer.c"),
                               NULL};
  Strings words = command_of(build);
  if (build->tuned) PUSH(words, "-march=native");
  EACH (i, COUNT_OF(fixed)) PUSH(words, fixed[i]);
  const char *const settings[] = {format("TMPDIR=%s", build->folder), NULL};
  build->process = start_process((ProcessRequest){.arguments = words.items, .settings = settings},
                                 in_folder(build, "output"));
  if (!build->process) {
    const char *const cause = strerror(errno);
    build->error = format("cannot run the C compiler '%s': %s", compiler_name(build), cause);
  }
}

void start_build(Build *build, const char *source) {
  if (!program_exists(command_of(build).items[0])) {
    build->error = format("cannot find the C compiler '%s'; install one (on Debian, the package "
                          "gcc), or name it in CC",
                          compiler_name(build));
    return;
  }
  const char *const folder = make_temporary_directory(&build->error);
  if (!folder) {
    build->error = format("%s; set TMPDIR to a folder that can be written", build->error);
    return;
  }
  snprintf(build->folder, PATH_MAX, "%s", folder);
  if (write_file(in_folder(build, "explorer.c"), source, strlen(source), &build->error))
    start_compiler(build);
  if (!build->process) remove_tree(build->folder);
}

static void take_object(Build *build) {
  const char *const object = in_folder(build, "explorer.so");
  if (keep(object, *build->cached ? build->cached : NULL) && load(build, build->cached)) return;
  if (load(build, object)) return;
  const char *const cause = dlerror();
  build->error = format("cannot load what %s compiled: %s", compiler_name(build), cause);
}

static void take_failure(Build *build, int status) {
  const char *unreadable = NULL;
  size_t size = 0;
  const char *const output =
      read_own_file(in_folder(build, "output"), LARGEST_OBJECT, &size, &unreadable);
  build->error = format("the C compiler '%s' failed with status %d\n%.2000s", compiler_name(build),
                        status, output ? output : unreadable);
}

bool build_has_ended(Build *build) {
  int status = 0;
  if (!build->process) return true;
  if (!reap_process(build->process, false, &status)) return false;
  build->process = 0;
  if (status == 0) {
    take_object(build);
  } else if (build->tuned) {
    build->tuned = false;
    start_compiler(build);
  } else {
    take_failure(build, status);
  }
  if (!build->process) remove_tree(build->folder);
  return !build->process;
}

void abandon_build(Build *build) {
  int status = 0;
  if (!build->process) return;
  reap_process(build->process, true, &status);
  build->process = 0;
  remove_tree(build->folder);
}

void *compile_and_load(Compilation compilation) {
  Build build;
  find_build(&build, compilation);
  if (!build.address) start_build(&build, compilation.source);
  while (!stop_cause() && !build_has_ended(&build)) pause_briefly();
  abandon_build(&build);
  if (build.error) fatal("%s", build.error);
  return build.address;
}
