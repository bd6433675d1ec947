/* Every small bundled test runs on one system, large enough for any of them, so that all share an
   explorer. What a test does not need stays idle, but for the threads that share a cache with one
   of the test's: those warm lines, and so race with its acquires and fences. */
#include "verify/check/model_tests.h"

#include "base/process.h"
#include "base/stop.h"
#include "litmus/read/inputs.h"
#include "verify/command_text.h"
#include "verify/litmus/random.h"

#include <inttypes.h>

enum {
  CACHES = 3,
  CACHES_OF_EACH_KIND = 2, /* Where there are several kinds. */
  THREADS = 2,
  ADDRESSES = 3,
  EFFORT = 40000, /* Halved where there are several kinds, since each test then runs more often. */
  MOST_STATES = 400000,
};

typedef LIST(const Controller *) Kinds;

typedef struct {
  const Job *job;
  const Description *description;
  LitmusRunner runner;
  Kinds kinds;
  Mask judged; /* The operations of the tests that have run. */
  Interner seen;
  ModelTests tests;
} Examination;

static void pin(const Node *count, int wanted, int *parameters, bool *pinned) {
  const Parameter *const parameter = named_parameter(count);
  if (!parameter) return;
  parameters[parameter->index] = wanted < parameter->least  ? parameter->least
                                 : wanted > parameter->most ? parameter->most
                                                            : wanted;
  pinned[parameter->index] = true;
}

static Seats common_seats(const Job *job, const Kinds *kinds) {
  const Protocol *const protocol = job->protocol;
  const size_t count = (size_t)protocol->parameters.count;
  int *const parameters = arena_copy(job->size.parameters, count * sizeof *parameters);
  bool *const pinned = NEW_ARRAY(bool, count);
  Seats seats = {.parameters = parameters, .pinned = pinned, .addresses = ADDRESSES};
  if (job->most_addresses && job->most_addresses < ADDRESSES) seats.addresses = job->most_addresses;
  if (!has_instances(protocol)) {
    seats.caches = CACHES;
    seats.threads = THREADS;
  }
  EACH (i, kinds->count) {
    const Controller *const kind = kinds->items[i];
    pin(kind->instances, kinds->count > 1 ? CACHES_OF_EACH_KIND : CACHES, parameters, pinned);
    pin(kind->threads, THREADS, parameters, pinned);
  }
  return seats;
}

/* With the parameters that are not standard, or are pinned. */
static const char *command_for(const Job *job, const int *parameters, const bool *pinned) {
  const Protocol *const protocol = job->protocol;
  Text text = {0};
  text_printf(&text, "protocheck litmus %s", shell_word(protocol->name));
  EACH (i, protocol->parameters.count) {
    const Parameter *const parameter = protocol->parameters.items[i];
    if (parameters[i] != parameter->standard || (pinned && pinned[i]))
      text_printf(&text, " --%s %d", parameter->name, parameters[i]);
  }
  if (!job->grows_channels) text_printf(&text, " --capacity %d", job->size.capacity);
  return printable(text_string(&text));
}

static const char *test_command(const Job *job, const LitmusSubject *subject, const char *path) {
  const Seats *const seats = &subject->seats;
  Text text = {0};
  text_printf(&text, "%s %s", command_for(job, seats->parameters, seats->pinned), path);
  if (seats->caches)
    text_printf(&text, " --caches %d --threads-per-cache %d", seats->caches, seats->threads);
  Strings kinds = {0};
  EACH (i, seats->kinds.count) PUSH(kinds, seats->kinds.items[i]->name);
  if (kinds.count) text_printf(&text, " --thread-kinds %s", join(&kinds, ","));
  if (seats->addresses) text_printf(&text, " --addrs %d", seats->addresses);
  if (seats->words > 1) text_printf(&text, " --words %d", seats->words);
  if (subject->ways) text_printf(&text, " --ways %d", subject->ways);
  if (!subject->judges_by_kind) text_printf(&text, " --against %s", subject->model->name);
  return text_string(&text);
}

/* The first operation that the protocol runs in the same way, and that reads and writes alike. */
static int first_alike(const Description *description, int deed) {
  static const Mask classes[] = {READS, WRITES, RMWS, FENCES};
  if (deed >= OPERATION_COUNT || deed == OP_STORE_CONDITIONAL) return deed;
  EACH (other, deed)
    EACH (i, COUNT_OF(classes))
      if (HAS(classes[i], deed) && HAS(classes[i], other) &&
          treated_alike(description, NULL, (Operation)other, (Operation)deed))
        return other;
  return deed;
}

/* Whether an earlier test had the same steps, for this protocol, and the same allowed outcomes. */
static bool is_repeat(Examination *run, const Trial *trial) {
  const Placement *const placement = trial->placement;
  const Program *const program = placement->program;
  Text key = {0};
  text_printf(&key, "%d", trial->subject->seats.addresses);
  EACH (thread, trial->test->thread_count) {
    text_printf(&key, "\n%d %d %d", placement->caches[thread], placement->threads[thread],
                placement->shape.size.groups ? trial->test->threads[thread].gpu : 0);
    EACH (i, program->threads[thread].count) {
      const ProgramNode *const node = &program->threads[thread].items[i];
      const int deed = first_alike(run->description, node->deed);
      text_printf(&key, ";%d %d %d %d", deed, node->location, node->stage, node->row);
      text_add_bytes(&key, (const char *)node->next, sizeof node->next);
      text_add_bytes(&key, (const char *)node->written, sizeof node->written);
    }
  }
  EACH (i, program->values.count) text_printf(&key, " %" PRId64, program->values.items[i]);
  EACH (i, trial->reference.outcomes.count)
    text_add(&key, outcome_text(trial->test, trial->reference.outcomes.items[i]));
  const int known = run->seen.count;
  return intern_bytes(&run->seen, key.bytes, key.length) < known;
}

static Mask operations_in(const Program *program) {
  Mask operations = 0;
  EACH (thread, program->test->thread_count)
    EACH (i, program->threads[thread].count) {
      const ProgramNode *const node = &program->threads[thread].items[i];
      if (node->instruction && node->deed < OPERATION_COUNT) operations |= BIT(node->deed);
    }
  return operations;
}

/* The others are about what a weak model allows, or are broken on purpose. */
static bool asks_for_forbidden(const Trial *trial) { return !trial->reference.decided; }

/* A test that was cut short, as by a full channel, leaves the later ones to find a violation. */
static bool is_decided(const ModelTests *tests) {
  return tests->failure && (tests->failure->verdict == VERDICT_VIOLATED || stop_cause());
}

static void run_test(Examination *run, const LitmusTest *test, const char *path, Seats seats) {
  ModelTests *const tests = &run->tests;
  LitmusSubject *const subject = arena_copy(&run->runner.subject, sizeof *subject);
  subject->seats = seats;
  Trial *const trial = NEW(Trial);
  *trial = prepare_trial(subject, test);
  if (!trial->placement || !trial->judged || !asks_for_forbidden(trial) ||
      !take_common_tables(&trial->placement->shape))
    return;
  run->judged |= operations_in(trial->placement->program);
  if (is_repeat(run, trial)) return;
  const LitmusResult result = run_trial(&run->runner, trial);
  if (result.verdict == VERDICT_ERROR && seats.addresses) {
    /* The protocol has no model on the common system, so the test gets one of its own size. */
    run_test(run, test, path,
             (Seats){.parameters = run->job->size.parameters, .kinds = seats.kinds});
    return;
  }
  tests->states += result.states;
  if (result.verdict == VERDICT_HOLDS) {
    tests->run++;
    tests->bounded += result.bound != NULL;
  } else if (result.over_budget || result.verdict == VERDICT_ERROR) {
    if (index_of(&tests->left_out, test->name) < 0) PUSH(tests->left_out, test->name);
  } else if (!tests->failure || result.verdict == VERDICT_VIOLATED) {
    tests->failure = arena_copy(&result, sizeof result);
    tests->command =
        format("%s --effort %" PRIu64, test_command(run->job, subject, path), run->runner.effort);
  }
}

/* With several kinds of cache, its first two threads take each pair of them in turn. */
static void run_placements(Examination *run, const LitmusTest *test, const char *path) {
  const Seats common = run->runner.subject.seats;
  const int kinds = run->kinds.count;
  if (kinds == 1 || test->threads[0].in_wave) {
    run_test(run, test, path, common);
    return;
  }
  for (int pair = 0; pair < kinds * kinds && !is_decided(&run->tests); pair++) {
    /* A third thread takes the first kind that has room, so these pairs give each mix. */
    if (test->thread_count > 2 && pair / kinds != pair % kinds) continue;
    Seats seats = common;
    PUSH(seats.kinds, run->kinds.items[pair / kinds]);
    PUSH(seats.kinds, run->kinds.items[pair % kinds]);
    run_test(run, test, path, seats);
  }
}

static void run_tests(Examination *run) {
  static const char *const sets[] = {"suite", "programs"};
  for (int threads = 1; threads <= CACHES * THREADS; threads++)
    EACH (set, COUNT_OF(sets)) {
      const Strings names = bundled_litmus_names(sets[set]);
      for (int i = 0; i < names.count && !is_decided(&run->tests); i++) {
        const char *const path = format("%s:%s", sets[set], names.items[i]), *error = NULL;
        const LitmusTest *const test = litmus_load(path, &error);
        if (!test) internal_error("%s", error);
        if (test->thread_count == threads) run_placements(run, test, path);
      }
    }
}

static LitmusRunner runner_for(const Job *job, Seats seats, const SearchSettings *settings) {
  return (LitmusRunner){.subject = {.protocol = job->protocol,
                                    .seats = seats,
                                    .model = named_model(job->protocol->memory_model),
                                    .judges_by_kind = true,
                                    .capacity = job->size.capacity},
                        .settings = *settings,
                        .reductions = job->reductions,
                        .state_limit = MOST_STATES,
                        .grows_channels = job->grows_channels};
}

ModelTests run_model_tests(const Job *job, const SearchSettings *settings) {
  const Protocol *const protocol = job->protocol;
  Examination run = {.job = job, .description = describe(protocol, NULL)};
  EACH (i, protocol->controllers.count)
    if (protocol->controllers.items[i]->is_cache) PUSH(run.kinds, protocol->controllers.items[i]);
  run.runner = runner_for(job, common_seats(job, &run.kinds), settings);
  run.runner.effort = run.kinds.count > 1 ? EFFORT / 2 : EFFORT;
  const double start = now_seconds();
  run_tests(&run);
  if (protocol->second_model && !is_decided(&run.tests)) {
    run.runner.subject.model = named_model(protocol->second_model);
    run.runner.subject.judges_by_kind = false;
    run_tests(&run);
  }
  run.tests.seconds = now_seconds() - start;
  interner_free(&run.seen);
  run.tests.unjudged = protocol->operations & ~run.judged;
  return run.tests;
}

/* The counts are left to be drawn, unless the user gave them or more addresses are wanted. */
static Seats seats_for_programs(const Job *job) {
  const Protocol *const protocol = job->protocol;
  bool *const pinned = NEW_ARRAY(bool, protocol->parameters.count);
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  Seats seats = {.parameters = values,
                 .pinned = pinned,
                 .words = job->size.words,
                 .addresses = job->is_thorough && job->size.addresses <= 2 ? job->most_addresses
                                                                           : job->size.addresses};
  EACH (i, protocol->parameters.count) {
    const Parameter *const parameter = protocol->parameters.items[i];
    const bool counts = counts_caches(protocol, parameter) || counts_threads(protocol, parameter);
    values[i] = counts && job->is_thorough ? parameter->standard : job->size.parameters[i];
    pinned[i] = counts ? !job->is_thorough : values[i] != parameter->standard;
  }
  if (job->is_thorough || has_instances(protocol)) return seats;
  seats.caches = size_caches(protocol, &job->size);
  seats.threads = size_threads(protocol, &job->size);
  return seats;
}

ModelTests run_random_programs(const Job *job, uint64_t seed, uint64_t count,
                               const SearchSettings *settings) {
  LitmusRunner runner = runner_for(job, seats_for_programs(job), settings);
  runner.subject.ways = job->size.ways;
  ModelTests tests = {0};
  const double start = now_seconds();
  const uint64_t first = seed % (INT64_MAX / PROGRAMS_A_SYSTEM / 2) * PROGRAMS_A_SYSTEM;
  for (uint64_t i = 0; i < count && !tests.failure; i++) {
    const ArenaMark mark = arena_mark();
    const LitmusResult result = run_random_program(&runner, first + i);
    tests.states += result.states;
    tests.bounded = tests.run += result.verdict == VERDICT_HOLDS;
    if (result.verdict == VERDICT_VIOLATED || (result.test && stop_cause())) {
      tests.failure = arena_copy(&result, sizeof result);
      tests.command = test_command(job, &runner.subject, result.test->name);
    } else {
      release_trial(&runner, mark);
    }
  }
  tests.seconds = now_seconds() - start;
  return tests;
}
