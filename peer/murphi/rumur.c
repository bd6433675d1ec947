/* Drives Rumur, and reads its verifier's report. */
#include "peer/driver.h"
#include "peer/murphi/emit_murphi.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Rumur's set needs a compare-and-swap of two words. */
#ifdef __x86_64__
#define WIDE_ATOMICS "-mcx16"
#else
#define WIDE_ATOMICS "-latomic"
#endif

enum { STATES_WORTH_O1 = 8000 };

/* A value as Rumur prints it: "2", "true", or "T_cache_2" for a member of a scalarset. */
static long read_value(const char *text, size_t length) {
  if (starts_with(text, "true") || starts_with(text, "false")) return *text == 't';
  size_t start = length;
  while (start && strchr("0123456789", text[start - 1])) start--;
  return start < length ? strtol(text + start, NULL, 10) : -1;
}

/* From `12: name", c1: T_cache_0, n2: 1 fired.` */
static bool add_move(Run *run, const char *text) {
  Move move = {.rule = rule_named(run->request->model, text)};
  text = text_after(text, "\"");
  if (!move.rule || !text) return false;
  EACH (i, move.rule->parameter_count) {
    const int size = move.rule->parameters[i]->domain->size;
    if (size == 1) continue;
    text = text_after(text, ": ");
    const long value = text ? read_value(text, strcspn(text, ", \n")) : -1;
    if (value < 0 || value >= size) return false;
    move.arguments[i] = (int)value;
  }
  PUSH(run->result.moves, move);
  return true;
}

static void read_trace(Run *run, const char *output) {
  static const char step[] = "Rule \"" STEP_MARK;
  const char *const failure = strstr(output, FAILURE_MARK);
  const char *const trace = text_after(output, "Startstate ");
  /* Several threads may each print a trace. */
  for (const char *line = trace; line && !starts_with(line, "Startstate "); line = next_line(line))
    if (starts_with(line, step) && !add_move(run, line + strlen(step))) {
      fail_run(run, "Rumur's trace has a step that is not the model's:", line);
      return;
    }
  note_failure(run, failure && failure < trace ? failure : output);
}

/* The verifier has no limit of its own, so util-linux's prlimit sets one. */
static const char *const *verifier_command(const PeerRequest *request) {
  Strings words = {0};
  if (request->memory_limit)
    add_words(&words, WORDS("prlimit", format("--data=%" PRIu64 ":", request->memory_limit)));
  PUSH(words, "./model");
  PUSH(words, NULL);
  return words.items;
}

static void drive(Run *run) {
  const PeerRequest *const request = run->request;
  ProcessResult process;
  if (!translate(run,
                 WORDS("rumur", "--deadlock-detection", "off", "--symmetry-reduction",
                       request->heuristic_symmetry ? "heuristic" : "exhaustive", "--threads",
                       format("%d", request->threads > 1 ? request->threads : 1), "--value-type",
                       "int32_t", "--colour", "off", "--output", "model.c", "model.m")) ||
      !compile_verifier(run, STATES_WORTH_O1, WORDS("-std=c11"),
                        WORDS("-o", run_file(run, "model"), run_file(run, "model.c"), WIDE_ATOMICS,
                              "-lpthread")) ||
      !run_verifier(run, verifier_command(request), &process))
    return;
  const char *const output = process.output;
  const char *const summary = strstr(output, "State Space Explored");
  const double states = summary ? number_before(summary, " states, ") : -1;
  const uint64_t copies = request->model->livelock >= 0 ? 2 : 1;
  if (states > 0) run->result.states = (uint64_t)states / copies;
  if (strstr(output, "error(s) found"))
    read_trace(run, output);
  else if (process.status == 0 && strstr(output, "No error found") && states > 0 &&
           (uint64_t)states % copies == 0)
    end_run(run, SEARCH_COMPLETE, NULL);
  else if (strstr(output, "out of memory") || strstr(output, "pthread_create failed"))
    end_run(run, SEARCH_INCOMPLETE, "Rumur ran out of memory");
  else if (process.status > 128)
    end_run(run, SEARCH_INCOMPLETE, format("Rumur was ended by signal %d", process.status - 128));
  else
    fail_run(run, "Rumur's verifier did not end as expected:", output);
}

static PeerResult search(const PeerRequest *request) {
  return drive_peer(request, "model.m", emit_murphi(request->model), drive);
}

const Peer rumur_peer = {.program = "rumur",
                         .title = "Rumur",
                         .language = "murphi",
                         .has_symmetry = true,
                         .emit = emit_murphi,
                         .search = search};
