/* A job as the command line gives it. Bad input ends the run with status 2. */
#pragma once

#include "cli/arguments.h"
#include "verify/job.h"

extern const Flag size_flags[], reduction_flags[];

/* The values of the protocol's parameters; any other unknown flag is refused. */
const int *parameter_values(const Protocol *protocol, const Arguments *arguments);
/* Refuses --caches and --threads-per-cache where the protocol counts those itself. */
void refuse_plain_counts(const Protocol *protocol, const Arguments *arguments);
/* The first operand is the protocol. */
Job job_from_arguments(const Arguments *arguments);
/* 0 if there is no --ways, or it is a parameter of the protocol's own. */
int given_ways(const Protocol *protocol, const Arguments *arguments);
/* Likewise, but 1. */
int given_words(const Protocol *protocol, const Arguments *arguments);
