/* The option --litmus of `emit` and `crosscheck`. Their tables also need litmus_bound_flags. */
#pragma once

#include "cli/job.h"

extern const Flag litmus_option_flags[];

/* The unreduced model of the test, or NULL without the option. Exits with status 2 on an option
   that belongs only to the other case. */
const Model *chosen_litmus_model(const Job *job, const Arguments *arguments);
