/* What `prove` and `certify` share: which searches make a proof, and how it is reported. */
#pragma once

#include "cli/job.h"

typedef struct {
  SearchPlan plan;
  uint64_t states, transitions;
  uint32_t longest_distance;
  bool permuted;
  double seconds;
} ProofPart;

typedef struct {
  Job job;
  LIST(ProofPart) parts;
} Proof;

extern const Flag proof_output_flags[];

/* Adds deadlock and livelock to the job's properties: the distances prove them in any case. */
void add_draining(Job *job);
/* Prints what is proved. `checked` says that the checker has confirmed the file. */
void print_proof(const Arguments *arguments, const Proof *proof, const char *path, bool checked);
/* For a run that proves nothing. */
void print_no_proof(const Arguments *arguments, const char *verdict, const char *reason);
