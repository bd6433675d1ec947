#include "verify/lineage.h"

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

static const char *sources_hash(const Protocol *protocol, bool bundled) {
  const Source *const first = protocol->sources.items[0];
  /* The name of a bundled protocol is the user's choice; its text is not. */
  uint64_t hash = is_bundled(first) ? XXH3_64bits(first->path, strlen(first->path)) : 0;
  EACH_ITEM (const Source *, source, protocol->sources)
    if (is_bundled(source) == bundled)
      hash = XXH3_64bits_withSeed(source->text, source->length, hash);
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

static const char *why_another_model(const Subject *subject, const Model *plain,
                                     const json_t *revisions) {
  Revisions then;
  const char *reason = NULL;
  if (!revisions_from_json(revisions, &then)) {
    reason = plan_correction(then, &subject->plan, &subject->job.size);
    if (!reason) reason = lowering_correction(then, plain);
  }
  return reason ? reason : "this release makes another model of it";
}

static const char *why_outdated(const Lineage *lineage, const Model *plain, const json_t *theirs) {
  const Subject *const subject = lineage->context;
  /* Nothing tells such a checkpoint from that of another search. */
  if (!theirs)
    return format("%s, or release 0.1.0 saved another search there",
                  why_another_model(subject, plain, NULL));
  json_t *const ours = origin_json(subject);
  const bool same_question =
      agree(ours, theirs, "question") || agree(ours, theirs, "without_defaults");
  const bool same_search = agree(ours, theirs, "search");
  const bool edited = !agree(ours, theirs, "bundled_files");
  json_decref(ours);
  if (!same_question) return NULL;
  if (edited) return "a bundled protocol was edited";
  return same_search ? why_another_model(subject, plain, json_object_get(theirs, "revisions"))
                     : NULL;
}

const Lineage *planned_lineage(void *context, int capacity, bool merge) {
  const PlannedSearch *const planned = context;
  Subject *const subject = NEW_WITH(Subject, .job = *planned->job, .plan = planned->plan);
  subject->job.size.capacity = capacity;
  subject->job.merge = merge;
  return NEW_WITH(Lineage, .origin = json_as_text(origin_json(subject)),
                  .why_outdated = why_outdated, .context = subject);
}
