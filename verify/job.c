#include "verify/job.h"

#include "base/bundled.h"
#include "base/stop.h"
#include "litmus/models/reference.h"
#include "verify/lineage.h"

#include <string.h>
#include <unistd.h>

Strings bundled_names(bool pitfalls) {
  return bundled_in(pitfalls ? "protocols/pitfalls" : "protocols", ".c");
}

const Source *protocol_source(const char *name, const char **error) {
  const bool is_path = strchr(name, '/') || strchr(name, '.');
  const Source *source = is_path ? NULL : bundled_source(format("%s.c", name));
  if (!is_path && !source) source = bundled_source(format("pitfalls/%s.c", name));
  if (source) return source;
  if (is_path || access(name, F_OK) == 0) return source_read(name, error);
  Strings names = bundled_names(false);
  const Strings pitfalls = bundled_names(true);
  EACH (i, pitfalls.count) PUSH(names, pitfalls.items[i]);
  *error = format("unknown protocol '%s'; %s", printable(name),
                  suggest(name, &names, "`protocheck list` shows the bundled ones"));
  return NULL;
}

static void check_model_name(const char *name, Place place, Diagnostics *diagnostics) {
  if (name && !reference_model(name))
    diagnose(diagnostics, place, "`protocheck list` shows the memory models",
             "unknown memory model '%s'", name);
}

const Protocol *compile_or_exit(const char *name, const Source *source, const Sources *saved) {
  Diagnostics diagnostics = {0};
  hold_stops(true);
  const Protocol *const protocol = protocol_compile(name, source, saved, &diagnostics);
  hold_stops(false);
  if (protocol) {
    check_model_name(protocol->memory_model, protocol->memory_model_place, &diagnostics);
    check_model_name(protocol->second_model, protocol->memory_model_place, &diagnostics);
  }
  for (int i = 0; protocol && i < protocol->controllers.count; i++) {
    const Controller *const kind = protocol->controllers.items[i];
    check_model_name(kind->memory_model, kind->memory_model_place, &diagnostics);
  }
  exit_on_errors(&diagnostics);
  if (!protocol)
    internal_error("%s does not compile, and there is no error to show", printable(name));
  return protocol;
}

const Protocol *load_protocol(const char *name) {
  const char *error = NULL;
  const Source *const source = protocol_source(name, &error);
  if (!source) fatal("%s", error);
  return compile_or_exit(name, source, NULL);
}

SearchPlans job_plans(const Job *job) {
  SearchPlans plans = {0};
  Diagnostics diagnostics = {0};
  plan_searches(job->protocol, &job->size, &job->properties, &plans, &diagnostics);
  exit_on_errors(&diagnostics);
  EACH (i, plans.count) plans.items[i].any_use = job->any_use && plans.items[i].mixed_use;
  return plans;
}

Model *job_model(const Job *job, const SearchPlan *plan, bool merge) {
  Diagnostics diagnostics = {0};
  Model *const model =
      lower_search(job->protocol, &job->size, plan, job->symmetry, merge, &diagnostics);
  exit_on_errors(&diagnostics);
  return model;
}

const char *first_error(const Diagnostics *diagnostics) {
  const char *const text = text_string(&diagnostics->text), *const error = strstr(text, "error: ");
  const char *const message = error ? error + strlen("error: ") : text;
  return substring(message, strcspn(message, "\n"));
}

Job new_job(const Protocol *protocol, Size size) {
  return (Job){.protocol = protocol,
               .size = size,
               .properties = protocol->claims,
               .symmetry = true,
               .merge = true,
               .reductions = {.slice = true, .reset_dead = true},
               .effort = 1,
               .grows_channels = true};
}

static SearchModel *planned_model(void *context, int capacity, bool merge) {
  PlannedSearch *const planned = context;
  const Job *const job = planned->job;
  Size *const size = NEW(Size);
  *size = job->size;
  size->capacity = capacity;
  const Model *const model = lower_search(job->protocol, size, &planned->plan, job->symmetry, merge,
                                          &planned->diagnostics);
  return model ? NEW_WITH(SearchModel, .plain = model) : NULL;
}

Search job_search(PlannedSearch *planned) {
  const Job *const job = planned->job;
  return (Search){.model = planned_model,
                  .context = planned,
                  .lineage = planned_lineage,
                  .capacity = job->size.capacity,
                  .grows_channels = job->grows_channels,
                  .merge = job->merge,
                  .reductions = job->reductions};
}
