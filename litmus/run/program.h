/* A litmus test as a protocol runs it. Each thread becomes a finite automaton over the protocol's
   operations and a few numbered values, so that registers, arithmetic and loops never reach the
   model. After its own code, a thread takes part in reading the final contents of memory.

   P0 reads those with loads. Unless the protocol claims data-value, a load may return an older
   value than the last, as from a lease in logical time, so the threads first *join*:

       P1:  ...; Fence; Store f; Fence
       P0:  ...; Fence;                 Store f; Fence; Acquire x

   The stores to f, a location of its own, come one at a time. Every model then orders
   P0's loads after all that the threads wrote, and a load that misses a store shows a real fault.
 */
#pragma once

#include "gen/dsl/protocol.h"
#include "litmus/models/reference.h"

/* What a node does, if not an Operation. */
enum { NODE_DOES_BARRIER = OPERATION_COUNT, NODE_DOES_NOTHING, NODE_DEEDS };

enum {
  MAX_PROGRAM_VALUES = 64,
  MAX_PROGRAM_NODES = 4096,
  LAST_ROW = 30000, /* Of all that follows the code; no instruction has a later one. */
  /* No thread stands at these two. A step to the first reads what was never written to its
     location; a step to the second goes beyond what the automaton holds. */
  NODE_GARBAGE = 0,
  NODE_BEYOND,
  NODE_START,
};

/* Stages order the end of a test: a thread goes on only when no other is at an earlier stage. */
enum {
  STAGE_CODE,
  STAGE_FENCE,                                 /* Plus the thread's number. */
  STAGE_JOIN = STAGE_FENCE + MAX_TEST_THREADS, /* Likewise, but P0 comes last. */
  STAGE_READ = STAGE_JOIN + MAX_TEST_THREADS + 1,
  STAGE_END,
  STAGE_COUNT,
};

typedef struct {
  int deed, location, stage, row;
  int barrier;                    /* A position in Program.barriers. */
  const Instruction *instruction; /* NULL past the thread's code. */
  uint32_t future;                /* The locations that its code may still access. */
  /* By the value read. What reads nothing uses entry 0; a refused store-conditional, entry 1. */
  uint16_t next[MAX_PROGRAM_VALUES];
  uint8_t written[MAX_PROGRAM_VALUES]; /* 0 where nothing is written. */
  const Datum *outcome;                /* At STAGE_END: the thread's share of the outcome. */
} ProgramNode;

typedef LIST(ProgramNode) Automaton;

typedef struct {
  const LitmusTest *test;
  Automaton threads[MAX_TEST_THREADS];
  LIST(Datum) values; /* By number. The first stands for no value. */
  int initial[MAX_LOCATIONS + 1];
  int locations; /* The test's, and one more if the threads join. */
  bool joins;
  LIST(uint32_t) barriers; /* The threads that meet at each. */
} Program;

/* Tabulates at least the values that `reference` saw written. If the protocol cannot run the test,
   returns NULL and says why. Only a saved trace that has no join leaves out `may_join`. */
const Program *compile_program(const LitmusTest *test, const Protocol *protocol,
                               const ReferenceResult *reference, bool may_join,
                               const char **problem);
/* The operations that a thread may issue. */
Mask thread_operations(const Program *program, int thread);
int most_nodes(const Program *program);
/* The thread whose last node holds an observed value. */
int observing_thread(Observed observed);
/* Whether the protocol's model makes plain accesses sequentially consistent. */
bool promises_sc(const Protocol *protocol);
/* Whether its loads may return an older value than the last. */
bool may_need_join(const Protocol *protocol);
/* Whether the protocol, rather than the test, says how many threads such a cache has. */
bool has_fixed_threads(const Controller *cache);
/* Whether two threads of a CTA may be on different caches, where CTA scope would not join them. */
bool splits_ctas(const Protocol *protocol);
