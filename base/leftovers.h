/* What must not outlive the run: child processes, temporary folders and half-written files. They go
   however the program ends, short of SIGKILL or a crash. Only for the main thread. */
#pragma once

#include <signal.h>
#include <sys/types.h>

typedef enum {
  CHILD_GROUP, /* A program that leads a process group. All of the group is killed. */
  CHILD_WORKER /* A fork of ours, which clears its own leftovers at WORKER_END_SIGNAL. */
} ChildKind;

enum { WORKER_END_SIGNAL = SIGUSR1 };

/* The path is absolute, or else the working folder stays as it is. */
void own_path(const char *path);
void disown_path(const char *path);
void own_child(pid_t child, ChildKind kind);
void disown_child(pid_t child);

/* Keeps signals waiting, so that none comes between making a thing and owning it. */
sigset_t hold_signals(void);
void release_signals(const sigset_t *before);

/* A signal handler may call these three. */
/* Ends a child and waits for it, and for its group. Returns its status as wait gives it. */
int end_child(pid_t child, ChildKind kind);
/* Removes a file, or a folder and all in it. It follows no link. */
void erase_path(const char *path);
/* Runs by itself at `exit`. A fork clears only what it came to own itself. */
void clear_leftovers(void);
