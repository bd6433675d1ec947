/* Each step away from the default size multiplies the states by fifty or more, so a size that has a
   third cache or a second thread is searched twice: whole, with one address, and then with two as
   deep as a budget goes. A search goes by levels, so it finds the short counterexamples first.

   Compiling costs more than most of these searches do. So each size gets one search, in which the
   properties that need no monitor ride along with those that do. */
#include "verify/check/stages.h"

#include "litmus/run/placement.h"
#include "verify/command_text.h"

enum { WHOLE_BUDGET = 2000000, DEEP_BUDGET = 500000, MOST_MIXES = 10 };

/* A number for each parameter, and those for a cache without INSTANCES. */
typedef struct {
  const int *parameters;
  int caches, threads;
} Crowd;

typedef LIST(Crowd) Crowds;

Strings thorough_properties(const Protocol *protocol) {
  Strings properties = {0};
  EACH (i, protocol->claims.count) PUSH(properties, protocol->claims.items[i]);
  if (index_of(&properties, "deadlock") >= 0 && index_of(&properties, "livelock") < 0)
    PUSH(properties, "livelock");
  return properties;
}

bool counts_instances(const Protocol *protocol, const Parameter *parameter) {
  return counts_caches(protocol, parameter) || counts_threads(protocol, parameter);
}

static Size crowd_size(const Job *job, Crowd crowd, int addresses) {
  Size size = make_size(job->protocol, crowd.caches, crowd.threads, addresses, crowd.parameters);
  size.capacity = job->size.capacity;
  return size;
}

static bool same_caches(const Protocol *protocol, const Size *left, const Size *right) {
  EACH (i, protocol->controllers.count) {
    const Population one = left->populations[i], other = right->populations[i];
    if (one.count != other.count || (one.count && one.threads != other.threads)) return false;
  }
  return true;
}

/* Tries every value up to `caches` for the parameters that count caches, from the nth on. */
static void add_mixes(const Job *job, int *parameters, int nth, int caches, Crowds *crowds) {
  const Protocol *const protocol = job->protocol;
  if (nth == protocol->parameters.count) {
    const Crowd crowd = {.parameters = arena_copy(parameters, (size_t)nth * sizeof *parameters)};
    const Size size = crowd_size(job, crowd, 1);
    if (!size_problem(protocol, &size) && size_caches(protocol, &size) == caches)
      PUSH(*crowds, crowd);
    return;
  }
  const Parameter *const parameter = protocol->parameters.items[nth];
  if (!counts_caches(protocol, parameter)) {
    add_mixes(job, parameters, nth + 1, caches, crowds);
    return;
  }
  for (int value = parameter->least; value <= parameter->most && value <= caches; value++) {
    parameters[nth] = value;
    if (crowds->count < MOST_MIXES) add_mixes(job, parameters, nth + 1, caches, crowds);
  }
}

/* Each mix of the kinds that has this many caches. Unless `threads` is 0, the parameters that count
   threads come as close to it as they can. */
static Crowds crowds_of(const Job *job, int caches, int threads) {
  const Protocol *const protocol = job->protocol;
  Crowds crowds = {0};
  if (!has_instances(protocol)) {
    PUSH(crowds, (Crowd){.parameters = job->size.parameters,
                         .caches = caches,
                         .threads = threads ? threads : 1});
    return crowds;
  }
  int *const parameters =
      arena_copy(job->size.parameters, (size_t)protocol->parameters.count * sizeof *parameters);
  EACH (i, protocol->controllers.count) {
    const Parameter *const lanes = named_parameter(protocol->controllers.items[i]->threads);
    if (lanes && threads >= lanes->least && threads <= lanes->most && threads)
      parameters[lanes->index] = threads;
  }
  add_mixes(job, parameters, 0, caches, &crowds);
  return crowds;
}

static Strings without(const Strings *properties, const char *name) {
  Strings rest = {0};
  EACH (i, properties->count)
    if (!equal(properties->items[i], name)) PUSH(rest, properties->items[i]);
  return rest;
}

static bool covers(const Stage *earlier, const Stage *stage) {
  if (earlier->job.size.addresses != stage->job.size.addresses ||
      earlier->job.size.words != stage->job.size.words ||
      !same_caches(stage->job.protocol, &earlier->job.size, &stage->job.size) ||
      earlier->job.size.atomic != stage->job.size.atomic ||
      earlier->plan.any_use != stage->plan.any_use || earlier->plan.watched != stage->plan.watched)
    return false;
  EACH (i, stage->plan.properties.count)
    if (index_of(&earlier->plan.properties, stage->plan.properties.items[i]) < 0) return false;
  return true;
}

static void add_stage(Stages *stages, const Job *job, Stage stage) {
  stage.job.properties = stage.plan.properties;
  const Stage own = {.job = *job, .plan = {.properties = job->properties}};
  if (covers(&own, &stage) ||
      (job->most_addresses && stage.job.size.addresses > job->most_addresses))
    return;
  EACH (i, stages->count)
    if (covers(&stages->items[i], &stage)) return;
  PUSH(*stages, stage);
}

/* `model` has all but the plan. */
static void add_size(Stages *stages, const Job *job, Stage model) {
  const Job *const sized = &model.job;
  SearchPlans plans = {0};
  Diagnostics diagnostics = {0};
  if (!plan_searches(job->protocol, &sized->size, &sized->properties, &plans, &diagnostics)) {
    model.plan.properties = sized->properties;
    /* Its search will meet the errors again, and report them. */
    add_stage(stages, job, model);
    return;
  }
  const bool has_riders = plans.count > 1 && plans.items[0].monitor == MONITOR_NONE;
  for (int i = has_riders; i < plans.count; i++) {
    if (plans.items[i].mixed_use != sized->any_use) continue;
    model.plan = plans.items[i];
    model.plan.any_use = sized->any_use;
    model.plan.properties = (Strings){0};
    EACH (k, sized->properties.count) {
      const char *const name = sized->properties.items[k];
      if (index_of(&plans.items[i].properties, name) >= 0 ||
          (i == 1 && has_riders && index_of(&plans.items[0].properties, name) >= 0))
        PUSH(model.plan.properties, name);
    }
    add_stage(stages, job, model);
  }
}

static void add_sizes(Stages *stages, const Job *job, Crowds crowds, int addresses, Stage model) {
  EACH (i, crowds.count) {
    const bool atomic = model.job.size.atomic;
    model.job.size = crowd_size(job, crowds.items[i], addresses);
    model.job.size.atomic = atomic;
    add_size(stages, job, model);
  }
}

static Stage stage_for(const Job *job, Strings properties, uint64_t budget) {
  Stage stage = {.job = *job, .budget = budget, .is_deep = budget == DEEP_BUDGET};
  stage.job.properties = properties;
  return stage;
}

static Strings only(const char *property) {
  Strings properties = {0};
  PUSH(properties, property);
  return properties;
}

/* With transactions one at a time, a budget reaches the long chains of synchronisation. */
static void add_ordering_stages(Stages *stages, const Job *job) {
  Stage apart = stage_for(job, only("ordering"), DEEP_BUDGET);
  apart.job.size.atomic = true;
  add_sizes(stages, job, crowds_of(job, 2, 2), 2, apart);
  apart.job.size.addresses = 3;
  add_size(stages, job, apart);
  Stage any_use = stage_for(job, only("ordering"), DEEP_BUDGET);
  any_use.job.any_use = true;
  add_size(stages, job, any_use);
  add_sizes(stages, job, crowds_of(job, 1, 2), 2, any_use);
}

static bool follows_values(const Strings *properties) {
  return index_of(properties, "data-value") >= 0 || index_of(properties, "ordering") >= 0;
}

/* False sharing: one line alone, and then beside another as deep as a budget goes. */
static void add_word_stages(Stages *stages, const Job *job, Stage stage, int addresses) {
  if (find_parameter(job->protocol, "words") ||
      !(job->protocol->knows_words || follows_values(&stage.job.properties)))
    return;
  stage.job.size.addresses = addresses;
  stage.job.size.words = 2;
  add_size(stages, job, stage);
  if (addresses > 1 || index_of(&stage.job.properties, "ordering") < 0) return;
  stage.job.properties = only("ordering");
  stage.job.any_use = true;
  add_size(stages, job, stage);
}

Stages plan_stages(const Job *job) {
  const Strings all = thorough_properties(job->protocol);
  /* Livelock needs every state, so a search that its budget will end can say nothing of it. */
  const Stage whole = stage_for(job, all, WHOLE_BUDGET);
  Stage deep = stage_for(job, without(&all, "livelock"), DEEP_BUDGET);
  Stages stages = {0};
  if (index_of(&all, "ordering") >= 0 && !skip_reason(job->protocol, &job->size, "ordering") &&
      size_caches(job->protocol, &job->size) > 1) {
    Stage synchronises = stage_for(job, only("ordering"), WHOLE_BUDGET);
    synchronises.plan = (SearchPlan){
        .monitor = MONITOR_ORDERING, .properties = only("ordering"), .marks_synchronised = true};
    PUSH(stages, synchronises);
  }
  const Crowds shared = crowds_of(job, 2, 2), three = crowds_of(job, 3, 1);
  /* With several mixes, a second compile for each would cost more than its whole search. */
  const bool is_mixed = shared.count > 1 || three.count > 1;
  add_sizes(&stages, job, shared, is_mixed ? 2 : 1, whole);
  add_sizes(&stages, job, three, is_mixed ? 2 : 1, whole);
  if (has_instances(job->protocol)) add_sizes(&stages, job, crowds_of(job, 2, 0), 2, whole);
  if (index_of(&all, "livelock") >= 0)
    add_size(&stages, job, stage_for(job, only("livelock"), WHOLE_BUDGET));
  add_word_stages(&stages, job, whole, 1);
  add_sizes(&stages, job, three, 2, deep);
  add_sizes(&stages, job, shared, 2, deep);
  deep.job.size.addresses = 3;
  add_size(&stages, job, deep);
  if (index_of(&all, "ordering") >= 0) add_ordering_stages(&stages, job);
  add_word_stages(&stages, job, deep, 2);
  return stages;
}

static bool stop_at_marked(void *context, const Layout *layout, const uint64_t *state) {
  (void)context, (void)layout, (void)state;
  return true;
}

SearchResult search_stage(const Stage *stage, const SearchSettings *settings,
                          Diagnostics *diagnostics) {
  PlannedSearch planned = {.job = &stage->job, .plan = stage->plan};
  Search search = job_search(&planned);
  search.state_limit = stage->budget;
  if (stage->plan.marks_synchronised) search.on_marked = stop_at_marked;
  const SearchResult result = run_search(&search, settings);
  *diagnostics = planned.diagnostics;
  return result;
}

const char *command_for(const char *verb, const Job *job, const int *parameters,
                        const bool *pinned) {
  const Protocol *const protocol = job->protocol;
  Text text = {0};
  text_printf(&text, "protocheck %s%s%s", verb, *verb ? " " : "", shell_word(protocol->name));
  EACH (i, protocol->parameters.count) {
    const Parameter *const parameter = protocol->parameters.items[i];
    if (parameters[i] != parameter->standard || (pinned && pinned[i]))
      text_printf(&text, " --%s %d", parameter->name, parameters[i]);
  }
  if (!job->grows_channels) text_printf(&text, " --capacity %d", job->size.capacity);
  return printable(text_string(&text));
}

const char *stage_command(const Stage *stage, const Strings *properties) {
  const Job *const job = &stage->job;
  const Protocol *const protocol = job->protocol;
  bool *const counts = NEW_ARRAY(bool, protocol->parameters.count);
  EACH (i, protocol->parameters.count)
    counts[i] = counts_instances(protocol, protocol->parameters.items[i]);
  Text text = {0};
  text_add(&text, command_for("", job, job->size.parameters, counts));
  if (!has_instances(protocol))
    text_printf(&text, " --caches %d", size_caches(protocol, &job->size));
  if (!has_instances(protocol) && size_threads(protocol, &job->size) > 1)
    text_printf(&text, " --threads-per-cache %d", size_threads(protocol, &job->size));
  if (job->size.words > 1) text_printf(&text, " --words %d", job->size.words);
  text_printf(&text, " --addrs %d --property %s%s%s", job->size.addresses,
              properties->count ? join(properties, ",") : "protocol",
              stage->plan.any_use ? " --any-use" : "", job->size.atomic ? " --atomic" : "");
  return text_string(&text);
}
