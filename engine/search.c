#include "engine/search.h"

#include "base/stop.h"
#include "engine/explicit/mpi.h"
#include "engine/explicit/saved_search.h"
#include "engine/hunt/runs.h"
#include "gen/dsl/size.h"

struct Prepared {
  Native native;
  Native sampled; /* It has no explorer. */
  Hunter *hunter;
};

typedef struct {
  const Search *search;
  const SearchSettings *settings;
  bool merge;
  Native native;
  Hunter *hunter;
  ExploreResult explored;
  SearchResult result;
  const Check *limit; /* The bound of the model that was met. */
} Attempt;

SearchModel *fixed_model(void *context, int capacity, bool merge) {
  (void)capacity, (void)merge;
  return context;
}

static void prepare_runs(struct Prepared *prepared, const Model *plain, const Attempt *attempt) {
  const double start = now_seconds();
  const Layout *const layout = lay_out(reduce(plain, attempt->search->reductions));
  prepared->hunter = new_hunter(layout, attempt->settings->tier);
  prepared->sampled =
      (Native){.plain = plain, .layout = layout, .compile_seconds = now_seconds() - start};
}

static void build(void *context) {
  Attempt *const attempt = context;
  const Search *const search = attempt->search;
  stop_if_asked();
  SearchModel *const model =
      search->model(search->context, attempt->result.capacity, attempt->merge);
  if (!model) return;
  if (!model->prepared) model->prepared = NEW(struct Prepared);
  struct Prepared *const prepared = model->prepared;
  if (search->sampling.steps && !prepared->hunter)
    prepare_runs(prepared, model->plain, attempt);
  else if (!search->sampling.steps && !prepared->native.explorer)
    prepared->native = build_native(model->plain, search->reductions, attempt->settings->tier);
  attempt->native = search->sampling.steps ? prepared->sampled : prepared->native;
  attempt->hunter = prepared->hunter;
  attempt->result.plain = model->plain;
  attempt->result.reduced = attempt->native.layout->model;
}

static void pass_progress(void *context, const SearchProgress *progress) {
  const Attempt *const attempt = context;
  attempt->settings->progress(progress);
}

static bool pass_marked(void *context, const uint64_t *state) {
  const Attempt *const attempt = context;
  return attempt->search->on_marked(attempt->search->context, attempt->native.layout, state);
}

static bool pass_distance(void *context, const uint64_t *state, uint32_t distance) {
  const Attempt *const attempt = context;
  return attempt->search->on_distance(attempt->search->context, attempt->native.layout, state,
                                      distance);
}

static ExploreRequest request_for(Attempt *attempt) {
  const Search *const search = attempt->search;
  const SearchSettings *const settings = attempt->settings;
  ExploreRequest request = {.exact = settings->exact,
                            .jobs = settings->jobs,
                            .hash_seed = settings->hash_seed,
                            .memory_limit = settings->memory_limit,
                            .archived_from = settings->archived_from,
                            .state_limit = search->state_limit,
                            .context = attempt,
                            .progress = settings->progress ? pass_progress : NULL,
                            .on_marked = search->on_marked ? pass_marked : NULL,
                            .on_distance = search->on_distance ? pass_distance : NULL,
                            .checkpoint_path = settings->checkpoint_path,
                            .resume_path = settings->resume_path,
                            .checkpoint_interval = settings->checkpoint_interval,
                            .transport = settings->transport};
  if (attempt->native.explorer) request = native_request(&attempt->native, request);
  if (search->passes_failures) {
    request.watched &= ~(1U << PROPERTY_PROTOCOL);
    request.livelock_flag = 0;
  }
  return request;
}

void path_is_wrong(const SearchResult *result, const char *problem) {
  if (result->figures.resumed_states)
    fatal("cannot resume from the checkpoint, which is damaged: %s", problem);
  internal_error("%s", problem);
}

static void follow(void *context) {
  Attempt *const attempt = context;
  SearchResult *const result = &attempt->result;
  const Model *const plain = result->plain;
  Counterexample *const counterexample = &result->counterexample;
  counterexample->cycle_start = -1;
  if (!attempt->search->sampling.steps &&
      !follow_path(plain, result->reduced, attempt->explored.path, attempt->explored.path_states,
                   &counterexample->moves))
    path_is_wrong(result, "no step of the model leads to the next state of the search's path");
  if (result->property == FOUND_MARKED) return;
  const Check *const check = complete_counterexample(plain, result->property, counterexample);
  if (result->property != PROPERTY_LIMIT)
    counterexample->property = plain->properties.items[result->property];
  else if (!(attempt->limit = check))
    path_is_wrong(result, "no step meets the limit that the search found");
}

static ExploreResult explore(Attempt *attempt) {
  const Search *const search = attempt->search;
  SearchResult *const result = &attempt->result;
  const ExploreRequest request = request_for(attempt);
  if (!all_ranks_ready(&attempt->native, &request))
    return (ExploreResult){.outcome = SEARCH_INCOMPLETE,
                           .cause = stop_cause() ? stop_cause() : "another rank had to stop"};
  const Lineage *const lineage =
      request.checkpoint_path && search->lineage
          ? search->lineage(search->context, result->capacity, attempt->merge)
          : NULL;
  const ExploreResult figures =
      request.checkpoint_path
          ? saved_search(&attempt->native, request, lineage, &result->searched_again)
          : explore_states(&request);
  if (request.progress) request.progress(request.context, NULL);
  if (figures.outcome == SEARCH_FAILED) fatal_on_all_ranks(figures.cause);
  return figures;
}

static SearchFigures figures_of(const Native *native, const ExploreResult *explored) {
  return (SearchFigures){.states = explored->states,
                         .transitions = explored->transitions,
                         .depth = explored->depth,
                         .state_bits = native->layout ? state_bits(native->layout) : 0,
                         .seconds = explored->seconds,
                         .compile_seconds = native->compile_seconds,
                         .omission_probability = explored->omission_probability,
                         .peak_bytes = explored->peak_bytes,
                         .bytes_sent = explored->bytes_sent,
                         .counts = explored->counts,
                         .resumes = explored->resumption != RESUME_NOT_ASKED,
                         .resumed_states = explored->resumed_states};
}

static bool is_full_channel(const Check *limit) { return limit->place.source; }

static int most_room(const Model *model, const Check *full) {
  const int room = MOST_GROWN_CAPACITY * (full->is_shared ? model->addresses->size : 1);
  return room < MAX_CAPACITY ? room : MAX_CAPACITY;
}

static bool may_grow(void *context, const Check *limit) {
  const Attempt *const attempt = context;
  return is_full_channel(limit) && attempt->search->grows_channels &&
         attempt->result.capacity < most_room(attempt->result.plain, limit);
}

static void sample(Attempt *attempt) {
  const Search *const search = attempt->search;
  SearchResult *const result = &attempt->result;
  result->outcome = SEARCH_INCOMPLETE;
  result->cause = stop_cause() ? stop_cause() : "the model has too many steps";
  if (!attempt->hunter) return;
  const double start = now_seconds();
  const RunsResult runs =
      make_runs(attempt->hunter, &(RunsRequest){.seed = search->sampling.seed,
                                                .steps = search->sampling.steps,
                                                .passes_failures = search->passes_failures,
                                                .context = attempt,
                                                .on_marked = search->on_marked ? pass_marked : NULL,
                                                .may_grow = may_grow});
  result->figures =
      figures_of(&attempt->native, &(ExploreResult){.states = runs.steps,
                                                    .transitions = runs.steps,
                                                    .seconds = now_seconds() - start});
  result->figures.counts = result->reduced->counter_count ? runs.counts : NULL;
  attempt->limit = runs.limit;
  if (!runs.found) {
    result->met_state_limit = !runs.limit && runs.steps >= search->sampling.steps;
    result->cause = result->met_state_limit ? "only random runs were made" : stop_cause();
    return;
  }
  result->outcome = SEARCH_FOUND;
  result->cause = NULL;
  result->property = runs.property;
  result->counterexample.moves = runs.moves;
  EACH (i, runs.moves.count)
    runs.moves.items[i].rule = &result->plain->rules.items[runs.moves.items[i].rule->id];
}

static void search_once(Attempt *attempt) {
  SearchResult *const result = &attempt->result;
  *result = (SearchResult){.capacity = result->capacity,
                           .filled = result->filled,
                           .searched_again = result->searched_again};
  attempt->native = (Native){0};
  attempt->hunter = NULL;
  attempt->limit = NULL;
  if (run_stoppable(build, attempt) && !result->plain) {
    result->cause = "the protocol has errors";
    return;
  }
  if (attempt->search->sampling.steps) {
    sample(attempt);
    return;
  }
  attempt->explored = explore(attempt);
  result->figures = figures_of(&attempt->native, &attempt->explored);
  result->outcome = attempt->explored.outcome;
  result->cause = attempt->explored.cause;
  result->property = found_property(&attempt->explored);
  result->met_state_limit = result->outcome == SEARCH_INCOMPLETE && attempt->search->state_limit &&
                            result->figures.states >= attempt->search->state_limit;
}

static const char *limit_text(const Check *limit) {
  return is_full_channel(limit)
             ? format("%s (%s); raise --capacity", limit->message, short_place(limit->place))
             : limit->message;
}

SearchResult run_search(const Search *search, const SearchSettings *settings) {
  const bool merge = search->merge && !search->sampling.steps;
  Attempt attempt = {.search = search,
                     .settings = settings,
                     .merge = merge,
                     .result = {.capacity = search->capacity}};
  SearchResult *const result = &attempt.result;
  for (;;) {
    search_once(&attempt);
    if (result->outcome == SEARCH_FOUND && attempt.merge && result->plain->merged) {
      attempt.merge = false;
      continue;
    }
    if (result->outcome == SEARCH_FOUND && !run_stoppable(follow, &attempt)) {
      result->outcome = SEARCH_INCOMPLETE;
      result->cause = format("%s, before the path to a failing state was followed", stop_cause());
      return *result;
    }
    if (!attempt.limit) return *result;
    if (!may_grow(&attempt, attempt.limit)) break;
    result->capacity++;
    result->filled = attempt.limit;
    attempt.merge = merge;
  }
  result->outcome = SEARCH_INCOMPLETE;
  result->met_limit = true;
  result->cause = limit_text(attempt.limit);
  return *result;
}
