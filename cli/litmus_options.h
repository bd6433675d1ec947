/* The options of the commands that run litmus tests on a protocol. */
#pragma once

#include "cli/arguments.h"
#include "litmus/run/trial.h"
#include "verify/job.h"

/* The second is --litmus, for `emit` and `crosscheck`, which need the first too. */
extern const Flag litmus_bound_flags[], litmus_option_flags[];
extern const Flag litmus_seat_flags[];

/* Reads --against, --assert, --capacity, --ways and the protocol's parameters. */
LitmusSubject litmus_subject(const Protocol *protocol, const Arguments *arguments);
/* Reads litmus_seat_flags. */
void add_given_seats(const Protocol *protocol, const Arguments *arguments, Seats *seats);
/* Reads --disturbances, --atomic and --warm-any. */
LitmusBounds litmus_bounds(const Arguments *arguments);
/* The unreduced model of the test that --litmus names, or NULL without it. Exits with status 2 on
   an option that belongs only to the other case. */
const Model *chosen_litmus_model(const Job *job, const Arguments *arguments);
