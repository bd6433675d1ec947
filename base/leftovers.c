#include "base/leftovers.h"

#include "base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* On the heap, since the arena may be released while one is owned. */
typedef struct Leftover {
  struct Leftover *next;
  pid_t owner;
  pid_t child; /* 0 for a path. */
  ChildKind kind;
  char path[];
} Leftover;

/* The newest first, so that a child ends before the folder in which it writes goes. */
static Leftover *leftovers;

sigset_t hold_signals(void) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  return before;
}

void release_signals(const sigset_t *before) { pthread_sigmask(SIG_SETMASK, before, NULL); }

static void own(pid_t child, ChildKind kind, const char *path) {
  static bool registered;
  if (!registered && atexit(clear_leftovers) != 0) internal_error("cannot arrange to clean up");
  registered = true;
  const size_t bytes = strlen(path) + 1;
  Leftover *const leftover = heap_zeroed(1, sizeof *leftover + bytes);
  *leftover = (Leftover){.next = leftovers, .owner = getpid(), .child = child, .kind = kind};
  memcpy(leftover->path, path, bytes);
  const sigset_t before = hold_signals();
  leftovers = leftover;
  release_signals(&before);
}

static void disown(pid_t child, const char *path) {
  Leftover **link = &leftovers;
  while (*link && ((*link)->child != child || strcmp((*link)->path, path) != 0))
    link = &(*link)->next;
  Leftover *const found = *link;
  if (!found) return;
  const sigset_t before = hold_signals();
  *link = found->next;
  release_signals(&before);
  free(found);
}

void own_path(const char *path) { own(0, CHILD_GROUP, path); }
void disown_path(const char *path) { disown(0, path); }
void own_child(pid_t child, ChildKind kind) { own(child, kind, ""); }
void disown_child(pid_t child) { disown(child, ""); }

int end_child(pid_t child, ChildKind kind) {
  const pid_t target = kind == CHILD_GROUP ? -child : child;
  /* Its orphans come to us, so that we can wait until none of them can write any more. */
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  kill(target, kind == CHILD_GROUP ? SIGKILL : WORKER_END_SIGNAL);
  int own_status = 0;
  for (;;) {
    int status = 0;
    const pid_t ended = waitpid(target, &status, 0);
    if (ended == child) own_status = status;
    if (ended < 0 && errno != EINTR) break;
  }
  prctl(PR_SET_CHILD_SUBREAPER, 0);
  return own_status;
}

/* By system calls alone: opendir and nftw allocate, which a signal handler must not. */
static void erase_at(int parent, const char *name) {
  if (unlinkat(parent, name, 0) == 0) return;
  const int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (folder < 0) return;
  _Alignas(struct dirent64) char entries[1024];
  for (ssize_t size; (size = getdents64(folder, entries, sizeof entries)) > 0;)
    for (ssize_t at = 0; at < size;) {
      const char *const inner = entries + at + offsetof(struct dirent64, d_name);
      if (strcmp(inner, ".") != 0 && strcmp(inner, "..") != 0) erase_at(folder, inner);
      at += ((const struct dirent64 *)(entries + at))->d_reclen;
    }
  close(folder);
  unlinkat(parent, name, AT_REMOVEDIR);
}

void erase_path(const char *path) { erase_at(AT_FDCWD, path); }

void clear_leftovers(void) {
  const sigset_t before = hold_signals();
  for (Leftover *leftover = leftovers; leftover; leftover = leftover->next) {
    if (leftover->owner != getpid()) continue;
    leftover->owner = 0;
    if (leftover->child)
      end_child(leftover->child, leftover->kind);
    else
      erase_path(leftover->path);
  }
  release_signals(&before);
}
