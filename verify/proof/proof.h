/* Writes a proof as a certificate, and confirms or refutes one. */
#pragma once

#include "verify/check/result.h"

typedef struct {
  SearchPlan plan;
  uint64_t states, transitions;
  uint32_t longest_distance;
  bool permuted;
  /* For any number of caches, in place of those figures. Only the checker has obligations. */
  int bound, nodes, obligations;
  Lockstep lockstep;
  double seconds;
} ProofPart;

typedef struct {
  Job job;
  const char *path; /* Of the certificate; NULL if none was asked for. */
  bool checked;     /* The verdict is the checker's, where a violation refutes the file. */
  Verdict verdict;
  /* Unless it holds, one of these two says why: the second is an ordinary check of the job. */
  const char *reason;
  const Report *report;
  LIST(ProofPart) parts;
  /* If it holds, or if only some of these are incomplete: every property, "protocol" last. */
  LIST(PropertyReport) properties;
  const char *command; /* Proves again those that are incomplete; NULL if there are none. */
  bool of_copy;        /* The protocol is the certificate's copy, and not any file that is here. */
  Strings notes, warnings, unchecked;
} Proof;

/* Writes the certificate only if the verdict is "holds". */
Proof prove(const Job *job, const SearchSettings *settings, const char *path);
/* The same for a job whose size is any. `path` may be NULL; `progress` is as for verify_any_size.
 */
Proof prove_any_size(const Job *job, const SearchSettings *settings, const char *path,
                     void (*progress)(const char *line));

typedef struct {
  const char *path;
  const char *protocol; /* To check the states against; NULL for the one that the file names. */
  bool as_saved;        /* Use the file's copy of it. */
  int jobs;
} CertifyRequest;

/* Exits with status 2 if the file is malformed. */
Proof certify(CertifyRequest request);
