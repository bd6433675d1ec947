/* A model to measure. */
#pragma once

#include "verify/job.h"

enum { MOST_CASE_PARAMETERS = 3 };

typedef struct {
  const char *protocol, *property;
  int caches, addresses; /* 0 stands for 2. */
  struct {
    const char *name;
    int value;
  } parameters[MOST_CASE_PARAMETERS];
} BenchCase;

static inline Job bench_job(const BenchCase *wanted) {
  const Protocol *const protocol = load_protocol(wanted->protocol);
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  EACH (i, protocol->parameters.count) {
    values[i] = protocol->parameters.items[i]->standard;
    for (int k = 0; k < MOST_CASE_PARAMETERS && wanted->parameters[k].name; k++)
      if (equal(wanted->parameters[k].name, protocol->parameters.items[i]->name))
        values[i] = wanted->parameters[k].value;
  }
  Job job = new_job(protocol, make_size(protocol, wanted->caches ? wanted->caches : 2, 1,
                                        wanted->addresses ? wanted->addresses : 2, values));
  job.properties = (Strings){0};
  PUSH(job.properties, wanted->property);
  return job;
}
