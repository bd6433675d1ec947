/* Drives SPIN. pan's exit status says nothing, so every conclusion rests on its text. */
#include "peer/driver.h"
#include "promela/emit_promela.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
  STATES_WORTH_O1 = 100000,
  FIRST_DEPTH = 10000,
  DEPTH_GROWTH = 8,
  MOST_DEPTH = 2000000000,
  FIRST_VECTOR = 1024,
  MOST_VECTOR = 1 << 24,
  LEAST_TABLE_BITS = 16,
  MOST_TABLE_BITS = 32,
  FIRST_ROUNDED_COUNT = 100000000,
};

typedef struct {
  Run *run;
  bool seeks_cycle;
  uint64_t depth;
  int vector_bytes;
} Pan;

static bool compile_pan(const Pan *pan) {
  const PeerRequest *const request = pan->run->request;
  Strings words = STRINGS("-DNOREDUCE", format("-DVECTORSZ=%d", pan->vector_bytes));
  if (!pan->seeks_cycle) PUSH(words, "-DSAFETY");
  if (!pan->seeks_cycle && request->breadth_first) PUSH(words, "-DBFS");
  if (request->memory_limit)
    PUSH(words, format("-DMEMLIM=%" PRIu64, ((request->memory_limit - 1) >> 20) + 1));
  PUSH(words, NULL);
  return compile_verifier(pan->run, STATES_WORTH_O1, words.items,
                          WORDS("-o", run_file(pan->run, "pan"), run_file(pan->run, "pan.c")));
}

static bool run_pan(const Pan *pan, ProcessResult *process) {
  int bits = LEAST_TABLE_BITS;
  while (bits < MOST_TABLE_BITS && pan->run->request->expected_states >> (bits - 1)) bits++;
  /* Without -b, pan goes on past its depth and can end with "errors: 0". */
  return run_verifier(pan->run,
                      WORDS("./pan", "-n", "-b", format("-m%" PRIu64, pan->depth),
                            format("-w%d", bits), pan->seeks_cycle ? "-a" : NULL),
                      process);
}

static bool add_move(Run *run, const char *text) {
  Move move = {.rule = rule_named(run->request->model, text)};
  if (!move.rule) return false;
  text += strspn(text, "0123456789");
  EACH (i, move.rule->parameter_count) {
    const int size = move.rule->parameters[i]->domain->size;
    if (size == 1) continue;
    char *end = NULL;
    const long value = strtol(text, &end, 10);
    if (end == text || value < 0 || value >= size) return false;
    move.arguments[i] = (int)value;
    text = end;
  }
  PUSH(run->result.moves, move);
  return true;
}

/* pan replays its trail, and the model's own printf statements name the steps. */
static void read_trail(const Pan *pan) {
  Run *const run = pan->run;
  Run replay = *run;
  ProcessResult process;
  if (!run_verifier(&replay,
                    WORDS("./pan", "-r", "-S", format("-m%" PRIu64, pan->depth),
                          format("-w%d", LEAST_TABLE_BITS)),
                    &process)) {
    end_run(run, replay.result.outcome, replay.result.cause);
    return;
  }
  for (const char *line = process.output; line; line = next_line(line)) {
    if (starts_with(line, FAILURE_MARK)) {
      note_failure(run, line);
      return;
    }
    if (starts_with(line, STEP_MARK) && !add_move(run, line + strlen(STEP_MARK))) break;
  }
  fail_run(run, "SPIN's trail does not lead to a check of the model:", process.output);
}

static void read_states(Run *run, const char *output) {
  double stored = number_before(output, "states, stored");
  run->result.states_rounded = stored >= FIRST_ROUNDED_COUNT;
  /* Breadth first, pan also stores the states inside an atomic sequence. The line on which it takes
   * them out has only six digits. */
  if (strstr(output, "nominal states (stored-atomic)"))
    stored -= number_before(output, "atomic steps");
  if (stored >= PROMELA_EXTRA_STATES) run->result.states = (uint64_t)stored - PROMELA_EXTRA_STATES;
}

static void conclude(const Pan *pan, const ProcessResult *process) {
  Run *const run = pan->run;
  const char *const output = process->output;
  if (strstr(output, "out of memory") || strstr(output, "-DMEMLIM bound"))
    end_run(run, SEARCH_INCOMPLETE, "pan ran out of memory");
  else if (pan->seeks_cycle && strstr(output, "acceptance cycle (at depth"))
    end_run(run, SEARCH_FOUND, NULL);
  else if (!pan->seeks_cycle && strstr(output, "assertion violated"))
    read_trail(pan);
  else if (process->status > 128)
    end_run(run, SEARCH_INCOMPLETE, format("pan was ended by signal %d", process->status - 128));
  else if (process->status != 0 || !strstr(output, "errors: 0\n") || !run->result.states)
    fail_run(run, "pan did not end as expected:", output);
  else if (strstr(output, "Search not completed"))
    end_run(run, SEARCH_INCOMPLETE, "pan did not complete its search");
  else
    end_run(run, SEARCH_COMPLETE, NULL);
}

/* SPIN hands this to a shell in place of gcc, with its -D option and the model's name added. The
   user's words reach that shell only as variables. */
static const char preprocessor[] =
    "-Pexpand() { set -f; { echo '#line 1 \"model.pml\"'; command -p cat model.pml; } | "
    "(cd \"$" FOLDER_SETTING "\" && $" COMPILER_SETTING
    " -E -w -std=gnu99 \"$1\" -x c -); }; expand";

/* -o1 -o2 -o3 switch off SPIN's own reductions, which would change the count. */
static bool generate_pan(Run *run, bool seeks_cycle) {
  return translate(run, WORDS("spin", preprocessor,
                              seeks_cycle ? "-D" PROMELA_LIVELOCK_SWITCH : "-DSAFETY", "-o1", "-o2",
                              "-o3", "-a", "model.pml"));
}

static void drive(Run *run, bool seeks_cycle) {
  const uint64_t limit = run->request->depth_limit, most = limit ? limit : MOST_DEPTH;
  Pan pan = {.run = run,
             .seeks_cycle = seeks_cycle,
             .depth = most < FIRST_DEPTH ? most : FIRST_DEPTH,
             .vector_bytes = FIRST_VECTOR};
  if (!generate_pan(run, seeks_cycle) || !compile_pan(&pan)) return;
  for (ProcessResult process; run_pan(&pan, &process);) {
    read_states(run, process.output);
    if (strstr(process.output, "VECTORSZ") && pan.vector_bytes < MOST_VECTOR) {
      pan.vector_bytes *= 4;
      if (!compile_pan(&pan)) return;
    } else if (!strstr(process.output, "max search depth too small") &&
               !strstr(process.output, "depth limit reached")) {
      conclude(&pan, &process);
      return;
    } else if (pan.depth < most) {
      pan.depth = pan.depth * DEPTH_GROWTH < most ? pan.depth * DEPTH_GROWTH : most;
    } else {
      end_run(run, SEARCH_INCOMPLETE, format("pan reached the depth limit of %s", grouped(most)));
      return;
    }
  }
}

static void drive_safety(Run *run) { drive(run, false); }

static void drive_cycles(Run *run) { drive(run, true); }

static PeerResult search(const PeerRequest *request) {
  return drive_peer(request, "model.pml", emit_promela(request->model), drive_safety);
}

static PeerResult find_endless_run(const PeerRequest *request) {
  return drive_peer(request, "model.pml", emit_promela(request->model), drive_cycles);
}

const Peer spin_peer = {.program = "spin",
                        .title = "SPIN",
                        .language = "promela",
                        .emit = emit_promela,
                        .search = search,
                        .find_endless_run = find_endless_run};
