/* Runs protocheck, SPIN and Rumur on the same models, checks that they find the same states, and
   prints their speeds side by side. Arguments pick cases by name; with none, all run. */
#include "base/compile.h"
#include "base/process.h"
#include "engine/explicit/native.h"
#include "peer/peer.h"
#include "verify/job.h"

#include <stdio.h>
#include <string.h>

enum { MOST_CASE_PARAMETERS = 3 };

typedef struct {
  const char *protocol, *property;
  int caches, addresses; /* 0 stands for 2. */
  struct {
    const char *name;
    int value;
  } parameters[MOST_CASE_PARAMETERS];
} BenchCase;

static Job bench_job(const BenchCase *wanted) {
  const Protocol *const protocol = load_protocol(wanted->protocol);
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  EACH (i, protocol->parameters.count) {
    values[i] = protocol->parameters.items[i]->standard;
    for (int k = 0; k < MOST_CASE_PARAMETERS && wanted->parameters[k].name; k++)
      if (equal(wanted->parameters[k].name, protocol->parameters.items[i]->name))
        values[i] = wanted->parameters[k].value;
  }
  Job job = new_job(protocol, make_size(protocol, wanted->caches ? wanted->caches : 2, 1,
                                        wanted->addresses ? wanted->addresses : 2, values));
  job.properties = STRINGS(wanted->property);
  return job;
}

enum { THREADS = 2, MOST_MODES = 5 };

typedef struct {
  const char *name;
  const char *flags[4];
  bool heuristic_symmetry;
} Mode;

typedef struct {
  const Peer *peer;
  BenchCase trial; /* A smaller model, on which the modes are ranked. */
  int mode_count;
  Mode modes[MOST_MODES];
} Rival;

static const Rival spin = {.peer = &spin_peer,
                           .trial = {.protocol = "tc",
                                     .property = "deadlock",
                                     .caches = 4,
                                     .addresses = 1,
                                     .parameters = {{"lease", 3}}},
                           .mode_count = 5,
                           .modes = {{"depth first", {"-O2"}, false},
                                     {"-DBFS", {"-O2", "-DBFS"}, false},
                                     {"-DBFS -DHC4", {"-O2", "-DBFS", "-DHC4"}, false},
                                     {"-DBFS_PAR", {"-O2", "-DBFS_PAR", "-DNO_HC"}, false},
                                     {"-DNCORE=2", {"-O2", "-DNCORE=2"}, false}}};

static const Rival rumur = {.peer = &rumur_peer,
                            .trial = {.protocol = "tc",
                                      .property = "deadlock",
                                      .caches = 3,
                                      .addresses = 1,
                                      .parameters = {{"lease", 3}}},
                            .mode_count = 2,
                            .modes = {{"heuristic symmetry", {"-O3", "-march=native"}, true},
                                      {"exhaustive symmetry", {"-O3", "-march=native"}, false}}};

static const struct {
  const char *name;
  const Rival *rival;
  BenchCase model;
} cases[] = {
    {"lrcc-spin", &spin, {.protocol = "lrcc", .property = "ordering", .caches = 3}},
    {"tc-spin",
     &spin,
     {.protocol = "tc",
      .property = "deadlock",
      .caches = 4,
      .addresses = 1,
      .parameters = {{"lease", 6}}}},
    {"lsc-spin",
     &spin,
     {.protocol = "lsc", .property = "deadlock", .parameters = {{"cpus", 3}, {"waves", 0}}}},
    {"lrcc-rumur",
     &rumur,
     {.protocol = "lrcc", .property = "deadlock", .caches = 4, .addresses = 1}},
    {"tc-rumur", &rumur, {.protocol = "tc", .property = "deadlock", .caches = 3}},
    {"lsc-rumur",
     &rumur,
     {.protocol = "lsc",
      .property = "deadlock",
      .parameters = {{"cpus", 2}, {"waves", 1}, {"lanes", 1}}}},
};

/* Merging is off, and symmetry is on only where the peer has it too. */
static Native native_for(const BenchCase *model, const Peer *peer) {
  Job job = bench_job(model);
  job.symmetry = peer->has_symmetry;
  const Native native = build_native(job_model(&job, &job_plans(&job).items[0], false),
                                     job.reductions, TIER_COMPILED);
  stop_if_asked();
  return native;
}

static ExploreResult run_ours(const Native *native, int jobs) {
  const ExploreRequest request = native_request(native, (ExploreRequest){.jobs = jobs});
  const ExploreResult result = explore_states(&request);
  stop_if_asked();
  if (result.outcome != SEARCH_COMPLETE)
    fatal("%s: the search did not end with all holding", native->plain->title);
  return result;
}

static PeerResult run_theirs(const Peer *peer, const Mode *mode, const Native *native,
                             uint64_t states) {
  PeerRequest request = {.model = native->layout->model,
                         .compiler = compiler_command(),
                         .expected_states = states,
                         .threads = THREADS,
                         .heuristic_symmetry = mode->heuristic_symmetry};
  for (const char *const *flag = mode->flags; *flag; flag++) PUSH(request.flags, *flag);
  const PeerResult result = peer->search(&request);
  stop_if_asked();
  if (result.outcome == SEARCH_FOUND)
    fatal("%s: %s finds a violation, and protocheck does not", native->plain->title, peer->title);
  return result;
}

static void print_row(const char *name, uint64_t states, double seconds, uint64_t bytes,
                      double compile_seconds) {
  printf("  %-28s %12s states %7.2f s %7.2f M states/s %6.1f B/state, compiled in %.1f s\n", name,
         grouped(states), seconds, (double)states / seconds / 1e6, (double)bytes / (double)states,
         compile_seconds);
  fflush(stdout);
}

/* Whether it found every state. A heuristic may count some more than once. */
static bool print_theirs(const Peer *peer, const Mode *mode, const PeerResult *result,
                         uint64_t states) {
  const char *const name = format("%s, %s", peer->title, mode->name);
  if (result->outcome != SEARCH_COMPLETE) {
    printf("  %-28s did not finish: %.*s\n", name, (int)strcspn(result->cause, "\n"),
           result->cause);
    return false;
  }
  print_row(name, result->states, result->seconds, result->peak_bytes, result->compile_seconds);
  if (result->states == states || (mode->heuristic_symmetry && result->states > states))
    return true;
  printf("  %-28s does not count: it has other states than protocheck\n", "");
  return false;
}

/* The modes that work, fastest first; the list ends with NULL. */
static const Mode *const *rank_modes(const Rival *rival) {
  const Native native = native_for(&rival->trial, rival->peer);
  const uint64_t states = run_ours(&native, THREADS).states;
  const Mode **const ranked = NEW_ARRAY(const Mode *, MOST_MODES + 1);
  double seconds[MOST_MODES] = {0};
  int count = 0;
  printf("The modes of %s, on %s\n", rival->peer->title, native.plain->title);
  EACH (i, rival->mode_count) {
    const PeerResult result = run_theirs(rival->peer, &rival->modes[i], &native, states);
    if (!print_theirs(rival->peer, &rival->modes[i], &result, states)) continue;
    int place = count++;
    for (; place && seconds[place - 1] > result.seconds; place--) {
      ranked[place] = ranked[place - 1];
      seconds[place] = seconds[place - 1];
    }
    ranked[place] = &rival->modes[i];
    seconds[place] = result.seconds;
  }
  return ranked;
}

static bool compare(const BenchCase *model, const Peer *peer, const Mode *const *modes) {
  const Native native = native_for(model, peer);
  printf("%s; symmetry %s\n", native.plain->title, peer->has_symmetry ? "on" : "off");
  const ExploreResult alone = run_ours(&native, 1), ours = run_ours(&native, THREADS);
  print_row("protocheck, one thread", alone.states, alone.seconds, alone.peak_bytes,
            native.compile_seconds);
  print_row("protocheck, two threads", ours.states, ours.seconds, ours.peak_bytes,
            native.compile_seconds);
  for (; *modes && alone.states == ours.states; modes++) {
    const PeerResult theirs = run_theirs(peer, *modes, &native, ours.states);
    if (!print_theirs(peer, *modes, &theirs, ours.states)) continue;
    printf("  %.1f times as fast as %s; two threads are %.2f times as fast as one\n",
           theirs.seconds / ours.seconds, peer->title, alone.seconds / ours.seconds);
    return true;
  }
  printf("  The counts do not agree.\n");
  return false;
}

int main(int count, char **words) {
  catch_interrupts();
  Strings wanted = {0};
  for (int i = 1; i < count; i++) PUSH(wanted, words[i]);
  const Rival *ranked_for = NULL;
  const Mode *const *modes = NULL;
  int compared = 0, agreed = 0;
  EACH (i, COUNT_OF(cases)) {
    if (wanted.count && index_of(&wanted, cases[i].name) < 0) continue;
    const Rival *const rival = cases[i].rival;
    if (!program_exists(rival->peer->program))
      fatal("install the package %s", rival->peer->program);
    if (!modes || ranked_for != rival) modes = rank_modes(ranked_for = rival);
    agreed += compare(&cases[i].model, rival->peer, modes);
    compared++;
  }
  if (compared < wanted.count)
    fatal("the cases are lrcc-spin, lrcc-rumur, and likewise for tc and lsc");
  return agreed == compared && fflush(stdout) == 0 ? EXIT_HOLDS : EXIT_VIOLATED;
}
