/* When a run must stop: at a signal, or at its time limit. Every long loop asks, so that the run
   can report what it has. One that cannot ask, such as a write to a full pipe, is ended by force
   within a second, with EXIT_INCOMPLETE and nothing left behind (see leftovers.h). */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* Seconds on a monotonic clock. */
double now_seconds(void);

/* After catch_interrupts, SIGINT, SIGTERM and (but for nohup) SIGHUP set this flag. */
extern atomic_bool interrupted;
void catch_interrupts(void);
/* Makes a signal clear the leftovers before it ends the program. */
void clear_leftovers_at(int signal_number);
/* The run's time limit, counted from now. 0: none. */
void set_time_limit(double seconds);
/* Stops the run for a cause from elsewhere, which must be a constant string. */
void ask_to_stop(const char *cause);

/* Why the run must stop, or NULL. Any thread may ask. */
const char *stop_cause(void);
/* If the run must stop, leaves the innermost run_stoppable, or else exits with EXIT_INCOMPLETE.
   Only for the main thread, where it holds nothing but arena memory. */
void stop_if_asked(void);
/* False if stop_if_asked ended the work. */
bool run_stoppable(void (*work)(void *context), void *context);
/* While they are held, stop_if_asked does nothing, and only force ends the run. That is for short
   work without which there could be no report. */
void hold_stops(bool hold);
