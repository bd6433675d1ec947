/* A probe is one look at one size: a search, some random runs, or some litmus tests. */
#pragma once

#include "verify/check/model_tests.h"
#include "verify/survey/dimensions.h"

typedef enum {
  BY_SEARCH,   /* Of every state, if the budget allows. */
  BY_RUNS,     /* Random ones, of threads that may issue anything. */
  BY_TESTS,    /* The bundled litmus tests. */
  BY_PROGRAMS, /* Random ones, judged as litmus tests are. */
} Method;

/* Which programs the threads run, in a search or in random runs. */
typedef enum {
  ALL_PROGRAMS,   /* For every property but ordering. */
  DATA_AND_FLAGS, /* These two are for ordering. */
  ANY_USE,
  SYNCHRONISING, /* As DATA_AND_FLAGS, only to see that an acquire can learn of another cache. */
} Lens;

typedef struct {
  Method method;
  Lens lens;
  Point point;
  Strings properties;
  uint64_t budget; /* In work, steps or programs. */
  uint64_t seed;
} Probe;

typedef enum {
  PROBE_STOPPED, /* By time, memory or a signal. */
  PROBE_FILLED,  /* By a bound of the model, such as a full channel. */
  PROBE_NO_MODEL,
  PROBE_SPENT, /* Its budget, with no failure. */
  PROBE_PASSED,
  PROBE_FAILED,
} ProbeEnd;

enum { LONGEST_REMARK = 400 };

/* What a probe came to. It has no pointer, so that a worker can hand it over. */
typedef struct {
  ProbeEnd end;
  uint64_t states;
  double work; /* Those, weighted by what each costs. */
  uint32_t depth;
  double seconds, omission_probability;
  int capacity;
  char cause[LONGEST_REMARK];  /* Why it ended as it did, for the first three ends. */
  char filled[LONGEST_REMARK]; /* As from filled_channel, or empty. */
  /* Of litmus tests and programs; see ModelTests. */
  int tests, bounded;
  Mask unjudged;
  char left_out[LONGEST_REMARK];
  uint64_t counts[]; /* How often each branch of the protocol ran. */
} Sounding;

/* What shows the failure of a probe. */
typedef struct {
  Probe probe;
  Size size;
  /* From a search or from runs; */
  SearchPlan plan;
  SearchResult result;
  /* or from a test. */
  const LitmusResult *test;
  const char *command; /* That shows it again. */
} Fault;

/* Of those properties, the ones that the lens can decide at that size. */
Strings lens_properties(const Dimensions *dimensions, const Strings *properties, Lens lens,
                        Point point);
/* Fills in the sounding, which has room for the counts, and after PROBE_FAILED the fault. */
void run_probe(const Dimensions *dimensions, const Probe *probe, const SearchSettings *settings,
               Sounding *sounding, Fault *fault);
size_t sounding_bytes(const Protocol *protocol);
/* Such as "deadlock, livelock at 3 caches, 1 thread a cache, 1 address". */
const char *probe_name(const Dimensions *dimensions, const Probe *probe);
/* A command line for a shell that makes the probe with no budget; NULL for tests and programs. */
const char *probe_command(const Dimensions *dimensions, const Probe *probe);
