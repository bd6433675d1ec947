/* The memory of a reference model. Each location keeps its writes in coherence order, and each
   thread has a view: for each location, the oldest write that it may still read. */
#pragma once

#include "litmus/models/packer.h"
#include "litmus/read/test.h"

enum { HISTORY_SIZE = 16 };

typedef enum {
  VISIBLE_AT_ONCE,  /* Every thread sees a write when it is performed. */
  VISIBLE_IN_ORDER, /* A write is seen by all before its thread's next write is seen by any. */
  VISIBLE_AT_FENCE, /* A write is seen by all once its thread has passed a fence. */
  VISIBLE_BY_SCOPE, /* Only synchronisation of enough scope makes a thread see a write. */
} Visibility;

typedef struct {
  uint8_t oldest[MAX_LOCATIONS];
} View;

/* Arrays of views are indexed by the narrowest scope that holds both threads concerned. */
typedef struct {
  Datum value;
  int group, scope;           /* Of its writer; the group is that of History.narrowest. */
  View released[SCOPE_COUNT]; /* What a thread that acquires it comes to see. */
} Written;

typedef struct {
  View current;
  View fenced[SCOPE_COUNT];   /* What its fences have released. */
  View unfenced[SCOPE_COUNT]; /* What its next fence will acquire, from writes that it has read. */
} Viewer;

typedef struct {
  const LitmusTest *test;
  Visibility visibility;
  SyncScope narrowest; /* The narrowest scope that any instruction has, or else that of a CTA. */
  SyncScope widest;    /* The widest that any two threads need. */
  bool has_fence[MAX_TEST_THREADS]; /* Without one, a thread needs only its current view. */
  bool only_latest[MAX_LOCATIONS];  /* No access could read or precede an overwritten value. */
  int counts[MAX_LOCATIONS];
  Written writes[MAX_LOCATIONS][HISTORY_SIZE];
  Viewer viewers[MAX_TEST_THREADS];
} History;

typedef struct {
  int thread, location;
  SyncScope scope;
  bool reads, writes;
} MemoryAccess;

void history_start(History *memory, const LitmusTest *test, Visibility visibility);
Datum history_latest(const History *memory, int location);
/* The oldest write that an access may read, or directly follow in coherence order. */
int history_oldest(const History *memory, MemoryAccess access);
Datum history_read(History *memory, MemoryAccess access, int index);
/* Places a write just after another. False if the history is full. */
bool history_write(History *memory, MemoryAccess access, int after, Datum value);
void history_fence(History *memory, int thread, SyncScope scope);
/* Drops what no thread in the mask `running` can observe, so that like states are equal. */
void history_forget(History *memory, uint32_t running);
void history_transfer(History *memory, Packer *packer);
