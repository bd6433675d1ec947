/* The line of a certificate that holds a set of views. docs/proofs.md describes its format. */
#pragma once

#include "verify/check/result.h"
#include "verify/proof/certificate.h"

void write_view_set(FILE *stream, const Protocol *protocol, const ViewProof *proof);

/* A line is read in two parts, since its ghosts decide its model. Each exits with status 2 if the
   line is malformed, and returns why it does not fit the protocol or the model, or NULL. */
const char *read_view_plan(const CertificateFile *file, const json_t *line,
                           const Protocol *protocol, SearchPlan *plan, int *bound);
const char *read_view_set(const CertificateFile *file, const json_t *line, const Model *model,
                          ViewSet *set);
