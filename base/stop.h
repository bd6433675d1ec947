/* When a run must stop: at a signal, or at its time limit. Every long loop asks, so that the run
   can report what it has. One that cannot ask, such as a write to a full pipe, is ended by force
   within a second, with EXIT_INCOMPLETE and nothing left behind (see leftovers.h). */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Seconds on a monotonic clock. */
double now_seconds(void);

/* After catch_interrupts, SIGINT, SIGTERM and (but for nohup) SIGHUP set this flag. */
extern atomic_bool interrupted;
void catch_interrupts(void);
/* Makes a signal clear the leftovers before it ends the program. */
void clear_leftovers_at(int signal_number);
/* The run's time limit, counted from now. 0: none. */
void set_time_limit(double seconds);
/* For a command with no search, which would count its own memory: ends the process by force once
   it has grown by so much. A timer looks, so what libraries allocate counts too. 0: no limit. */
void set_memory_limit(uint64_t bytes);
/* For each of so many workers to call first: they share what is left of that limit. */
void share_memory_limit(int workers);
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
