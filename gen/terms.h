/* The terms that front ends share with all that comes after them: events, rights and sizes. */
#pragma once

#include <stdbool.h>

/* A protocol as its front end keeps it. Others read gen/model/description.h. */
typedef struct Protocol Protocol;

enum { MAX_EVENTS = 124 }; /* The built-in ones included. */

/* A set of states, of events or of phases. */
typedef __uint128_t Mask;
#define BIT(position) ((Mask)1 << (position))
#define HAS(mask, position) ((bool)((mask) >> (position)&1))

/* The events that every protocol has; its own follow. Operations come first. */
typedef enum {
  OP_LOAD,
  OP_STORE,
  OP_ACQUIRE,
  OP_RELEASE,
  OP_RMW,
  OP_FENCE,
  OP_ACQUIRE_CTA,
  OP_RELEASE_CTA,
  OP_RMW_CTA,
  OP_FENCE_CTA,
  OP_LOAD_LINKED,
  OP_STORE_CONDITIONAL,
  OP_ACQUIRE_SYS,
  OP_RELEASE_SYS,
  OP_RMW_SYS,
  OP_FENCE_SYS,
  OPERATION_COUNT,
} Operation;
enum { EVENT_EVICT = OPERATION_COUNT, EVENT_TICK, BUILT_IN_EVENTS };
#define ALL_OPERATIONS (BIT(OPERATION_COUNT) - 1)
#define FENCES (BIT(OP_FENCE) | BIT(OP_FENCE_CTA) | BIT(OP_FENCE_SYS))
#define RMWS (BIT(OP_RMW) | BIT(OP_RMW_CTA) | BIT(OP_RMW_SYS))
#define READS                                                                                      \
  (BIT(OP_LOAD) | BIT(OP_ACQUIRE) | BIT(OP_ACQUIRE_CTA) | BIT(OP_ACQUIRE_SYS) | BIT(OP_LOAD_LINKED))
#define WRITES                                                                                     \
  (BIT(OP_STORE) | BIT(OP_RELEASE) | BIT(OP_RELEASE_CTA) | BIT(OP_RELEASE_SYS) |                   \
   BIT(OP_STORE_CONDITIONAL))
#define SYSTEM_SCOPE                                                                               \
  (BIT(OP_ACQUIRE_SYS) | BIT(OP_RELEASE_SYS) | BIT(OP_RMW_SYS) | BIT(OP_FENCE_SYS))

/* What a line is doing. While it awaits a message, its phase is that event's number. */
enum { PHASE_STABLE = MAX_EVENTS, PHASE_CONDITION };

typedef enum { RIGHT_READ, RIGHT_WRITE, RIGHT_OWN, RIGHT_COUNT } Right;

typedef enum {
  EVENT_OPERATION,
  EVENT_MESSAGE,
  EVENT_VOLUNTARY,
  EVENT_AUTOMATIC,
  EVENT_STARTED,
  EVENT_CLOCK
} EventKind;

enum { MAX_CACHES = 16, MAX_ADDRESSES = 16, MAX_THREADS = 8, MAX_CAPACITY = 16, MAX_WORDS = 4 };

/* In place of the number of caches, or of a parameter that counts them. */
enum { ANY_COUNT = -1 };

typedef struct {
  int count, threads;
  bool unbounded; /* There may be any number from `least` on, and `count` is only an example. */
  int least;
} Population;

typedef struct {
  int addresses, words;    /* An address is a line, which has so many words. */
  const int *groups;       /* Of each cache. NULL: they take turns. */
  int *parameters;         /* In the order of Protocol.parameters. */
  Population *populations; /* For each controller; zeros for a home. */
  int capacity;            /* No channel holds fewer messages than this. */
  int ways;                /* The lines that a cache can hold at once; 0 for all. */
  bool atomic;             /* Nothing voluntary starts while work is outstanding. */
} Size;
