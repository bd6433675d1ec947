/* One litmus test, made ready for a protocol, and what its outcomes must obey. */
#pragma once

#include "litmus/run/client.h"

/* What is the same for every test of a run. */
typedef struct {
  const Protocol *protocol;
  Seats seats;
  const ReferenceModel *model; /* NULL: outcomes are only reported. */
  bool
      judges_by_kind; /* Threads on one kind of cache are judged by its own model, if it has one. */
  bool asserts;       /* Every test's condition must hold. */
  bool lacks_join;    /* As in the traces of releases 0.1.0 and 0.2.0; see program.h. */
  int ways;           /* As in Size. */
  int capacity;       /* Of channels, at first. */
  int reference_limit; /* On the states of the model. 0: the default. */
} LitmusSubject;

typedef struct {
  const LitmusSubject *subject;
  const LitmusTest *test;
  ReferenceResult reference; /* Under the model, or under `sc` if there is none. */
  bool by_fences; /* It is racy under hrf0, and judged by what its fences give under rcsc. */
  bool judged;    /* The model limits this test's outcomes, and all of them are known. */
  bool asserted;
  Placement
      *placement; /* NULL if the reference has an error, or else for the reason in `problem`. */
  const char *problem;
} Trial;

/* What an outcome can be a counterexample to. The last is for one that satisfies an `exists`. */
extern const char model_property[], condition_property[], witness_property[];

/* Exits with status 2 for an unknown name. */
const ReferenceModel *named_model(const char *name);

Trial prepare_trial(const LitmusSubject *subject, const LitmusTest *test);
bool outcome_is_forbidden(const Trial *trial, const Datum *outcome);

/* For `emit` and `crosscheck`: the unreduced model of one test, a file or a bundled name, with its
   tables loaded. Its properties are protocol, deadlock, memory-model (if the test is judged) and
   condition (if asserted). Exits with status 2 on bad input. */
Model *litmus_model(const LitmusSubject *subject, const char *test_path, LitmusBounds bounds);
