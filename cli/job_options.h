/* A job as the command line gives it. Bad input ends the run with status 2. */
#pragma once

#include "cli/arguments.h"
#include "verify/job.h"

extern const Flag size_flags[], reduction_flags[];

/* The values of the protocol's parameters; any other unknown flag is refused. */
const int *parameter_values(const Protocol *protocol, const Arguments *arguments);
/* Refuses --caches and --threads-per-cache where the protocol counts those itself. */
void refuse_plain_counts(const Protocol *protocol, const Arguments *arguments);
Size size_from_arguments(const Protocol *protocol, const Arguments *arguments);
/* The first operand is the protocol. */
Job job_from_arguments(const Arguments *arguments);
/* After parameter_values. Without the option, they give 0 and 1. */
int given_ways(const Arguments *arguments);
int given_words(const Arguments *arguments);
/* Whether the arguments that the job was made from say how large the system is. */
bool gives_size(const Job *job, const Arguments *arguments);
