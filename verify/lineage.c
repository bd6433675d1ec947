#include "verify/lineage.h"

#include "base/bundled.h"
#include "engine/explicit/saved_search.h"
#include "verify/revisions.h"
#include "verify/stored.h"

#include <inttypes.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { ORIGIN_FORMAT = 1 };

typedef struct {
  Job job; /* With the capacity and the merging of this search. */
  SearchPlan plan;
} Subject;

static const char bundled_edit[] = "a bundled protocol was edited";

static const char *sources_hash(const Protocol *protocol, bool bundled) {
  const Source *const first = protocol->sources.items[0];
  /* The name of a bundled protocol is the user's choice; its text is not. */
  uint64_t hash = is_bundled(first) ? XXH3_64bits(first->path, strlen(first->path)) : 0;
  EACH (i, protocol->sources.count) {
    const Source *const source = protocol->sources.items[i];
    if (is_bundled(source) == bundled)
      hash = XXH3_64bits_withSeed(source->text, source->length, hash);
  }
  return format("%016" PRIx64, hash);
}

static bool same_names(const Strings *left, const Strings *right) {
  return equal(join(left, ","), join(right, ","));
}

static bool asks_for_claims(const Job *job) {
  return same_names(&job->properties, &job->protocol->claims);
}

static bool has_default(const Job *job, int parameter) {
  return job->size.parameters[parameter] == job->protocol->parameters.items[parameter]->standard;
}

/* An edit may change a protocol's claims and defaults, and a command may or may not spell them
   out. So a question is kept both with and without them. */
static json_t *question_json(const Job *job, bool with_defaults) {
  json_t *const size = size_json(job->protocol, &job->size);
  EACH (i, job->protocol->parameters.count)
    if (!with_defaults && has_default(job, i))
      json_object_del(size, job->protocol->parameters.items[i]->name);
  return checked_json(
      json_pack("{s:s, s:o, s:o*, s:b, s:b, s:b, s:b, s:b}", "own_files",
                sources_hash(job->protocol, false), "parameters", size, "properties",
                with_defaults || !asks_for_claims(job) ? strings_json(&job->properties) : NULL,
                "any_use", job->any_use, "symmetry", job->symmetry, "merge", job->merge, "slicing",
                job->reductions.slice, "dead_reset", job->reductions.reset_dead));
}

static json_t *origin_json(const Subject *subject) {
  const Job *const job = &subject->job;
  return checked_json(json_pack("{s:i, s:s, s:s, s:o, s:o, s:s, s:o}", "format", ORIGIN_FORMAT,
                                "protocol", printable(job->protocol->name), "search",
                                plan_name(&subject->plan), "question", question_json(job, true),
                                "without_defaults", question_json(job, false), "bundled_files",
                                sources_hash(job->protocol, true), "revisions", revisions_json()));
}

static bool agree(const json_t *ours, const json_t *theirs, const char *key) {
  return json_equal(json_object_get(ours, key), json_object_get(theirs, key));
}

static const char *compare_origins(const Subject *subject, const Model *plain,
                                   const json_t *theirs) {
  json_t *const ours = origin_json(subject);
  const bool same_question =
      agree(ours, theirs, "question") || agree(ours, theirs, "without_defaults");
  const bool same_search = agree(ours, theirs, "search");
  const bool edited = !agree(ours, theirs, "bundled_files");
  json_decref(ours);
  if (!same_question) return NULL;
  if (edited) return bundled_edit;
  if (!same_search) return NULL;
  Revisions then;
  const char *reason = NULL;
  if (!revisions_from_json(json_object_get(theirs, "revisions"), &then)) {
    reason = plan_correction(then, &subject->plan, &subject->job.size);
    if (!reason) reason = lowering_correction(then, plain);
  }
  return reason ? reason : "this release makes another model of it";
}

Sources first_release_sources(void) {
  static const char folder[] = "protocols/first-release/";
  Sources sources = {0};
  EACH (i, bundled_file_count) {
    const BundledFile *const file = &bundled_files[i];
    if (!starts_with(file->path, folder)) continue;
    const char *error = NULL;
    const Source *const source = source_decode(
        format(BUNDLED_PREFIX "%s", file->path + strlen(folder)), file->bytes, file->size, &error);
    if (!source) internal_error("%s", error);
    PUSH(sources, source);
  }
  return sources;
}

/* The user's files over the first release's bundled ones; NULL if that is no protocol. */
static const Protocol *as_first_released(const Protocol *protocol) {
  Sources sources = first_release_sources();
  EACH (i, protocol->sources.count)
    if (!is_bundled(protocol->sources.items[i])) PUSH(sources, protocol->sources.items[i]);
  EACH (i, sources.count)
    if (equal(sources.items[i]->path, protocol->sources.items[0]->path))
      return protocol_compile(protocol->name, sources.items[i], &sources, &(Diagnostics){0});
  return NULL;
}

static bool knows_all(const Protocol *protocol, const Strings *properties) {
  const Strings known = known_properties(protocol);
  EACH (i, properties->count)
    if (index_of(&known, properties->items[i]) < 0) return false;
  return true;
}

typedef LIST(Subject) Subjects;

/* Adds what the same command meant for the old protocol: see question_json. */
static void add_earlier(Subjects *subjects, const Subject *subject, const Protocol *old,
                        bool with_defaults) {
  const Job *const job = &subject->job;
  Subject earlier = *subject;
  earlier.job.protocol = old;
  json_t *const question = question_json(job, with_defaults);
  const char *const problem =
      size_from_json(old, json_object_get(question, "parameters"), &earlier.job.size);
  json_decref(question);
  if (problem) return;
  if (knows_all(old, &subject->plan.properties)) PUSH(*subjects, earlier);
  SearchPlans plans = {0};
  if (!with_defaults && asks_for_claims(job) && !same_names(&old->claims, &job->properties))
    plan_searches(old, &earlier.job.size, &old->claims, &plans, &(Diagnostics){0});
  EACH (i, plans.count) PUSH(*subjects, (Subject){earlier.job, plans.items[i]});
}

/* Such a checkpoint has only a hash, so the model that the first release would have searched is
   built again. Where that cannot be done, the checkpoint has the benefit of the doubt. */
static const char *compare_with_first_release(const Subject *subject, const Model *plain,
                                              const OtherSearch *other) {
  if (subject->plan.any_use) return NULL;
  Revisions then;
  revisions_from_json(NULL, &then);
  const char *doubt = other->same_flags ? lowering_correction(then, plain) : NULL;
  const Protocol *const old = as_first_released(subject->job.protocol);
  Subjects subjects = {0};
  if (old)
    EACH (with_defaults, 2) add_earlier(&subjects, subject, old, with_defaults);
  EACH (i, subjects.count) {
    const Job *const job = &subjects.items[i].job;
    SearchPlan *const plan = &subjects.items[i].plan;
    const char *const corrected = plan_correction(then, plan, &job->size);
    if (!restore_monitor(then, plan, &job->size)) {
      if (other->same_flags) doubt = corrected;
      continue;
    }
    const Model *const model =
        lower_search(old, &job->size, plan, job->symmetry, job->merge, &(Diagnostics){0});
    if (model && was_search_of(other, model, job->reductions))
      return corrected ? corrected : bundled_edit;
  }
  return doubt;
}

static const char *why_outdated(const Lineage *lineage, const Model *plain,
                                const OtherSearch *other) {
  return other->origin ? compare_origins(lineage->context, plain, other->origin)
                       : compare_with_first_release(lineage->context, plain, other);
}

const Lineage *planned_lineage(void *context, int capacity, bool merge) {
  const PlannedSearch *const planned = context;
  Subject *const subject = NEW_WITH(Subject, .job = *planned->job, .plan = planned->plan);
  subject->job.size.capacity = capacity;
  subject->job.merge = merge;
  return NEW_WITH(Lineage, .origin = json_as_text(origin_json(subject)),
                  .why_outdated = why_outdated, .context = subject);
}
