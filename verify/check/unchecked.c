#include "verify/check/unchecked.h"

static bool asks(const Job *job, const char *property) {
  return index_of(&job->properties, property) >= 0;
}

static bool searches(const Job *job, const char *property) {
  return asks(job, property) && !skip_reason(job->protocol, &job->size, property);
}

void add_unasked_properties(const Job *job, Strings *unchecked) {
  const Protocol *const protocol = job->protocol;
  const Strings known = known_properties(protocol);
  Strings claimed = {0}, others = {0};
  EACH_ITEM (const char *, name, known) {
    if (asks(job, name) || equal(name, "protocol")) continue;
    if (index_of(&protocol->claims, name) >= 0)
      PUSH(claimed, name);
    else
      PUSH(others, name);
  }
  if (claimed.count)
    PUSH(*unchecked,
         format("%s, which %s claims", join(&claimed, ", "), printable(protocol->name)));
  if (others.count)
    PUSH(*unchecked, format("%s, which %s does not claim; --property checks any of them",
                            join(&others, ", "), printable(protocol->name)));
  if (asks(job, "livelock"))
    PUSH(*unchecked, "starvation, such as a retry that can always succeed and need never do so");
}

static void add_ordering_gaps(const Job *job, Strings *unchecked) {
  if (!searches(job, "ordering")) return;
  bool has_every_program = false;
  EACH_ITEM (const char *, property, job->properties)
    has_every_program |= !equal(property, "ordering") && searches(job, property);
  if (!has_every_program) PUSH(*unchecked, "protocol, beyond the programs of ordering");
  if (job->protocol->operations & SYSTEM_SCOPE && size_groups(job->protocol, &job->size) > 1 &&
      size_threads(job->protocol, &job->size) > 1)
    PUSH(*unchecked, "ordering at GPU scope between two caches, which needs one thread a cache");
  if (job->any_use) return;
  if (job->size.words > 1)
    PUSH(*unchecked, "ordering with two flags in a line; --any-use adds that");
  const bool is_crowd = !size_is_any(job->protocol, &job->size) &&
                        describe(job->protocol, &job->size)->all_threads > MOST_MIXING_THREADS;
  PUSH(*unchecked,
       format("ordering where a second address takes both plain and synchronising accesses%s; "
              "--any-use adds that",
              is_crowd ? ", or mixed use of several addresses by more than two threads" : ""));
}

Strings unchecked_by(const Job *job) {
  const Protocol *const protocol = job->protocol;
  Strings unchecked = {0};
  PUSH(unchecked,
       format("any other %s%s",
              size_is_any(protocol, &job->size) ? "number of addresses or threads" : "size",
              protocol->parameters.count ? " or parameters" : ""));
  if (job->size.atomic) PUSH(unchecked, "transactions that overlap, which --atomic leaves out");
  add_unasked_properties(job, &unchecked);
  add_ordering_gaps(job, &unchecked);
  if (protocol->memory_model)
    PUSH(unchecked,
         format("the memory model %s, which `protocheck litmus` tests", model_names(protocol)));
  return unchecked;
}

void add_open_properties(Report *report) {
  EACH_REF (const PropertyReport *, property, report->properties) {
    if (property->verdict == VERDICT_SKIPPED)
      PUSH(report->unchecked, format("%s, which was skipped", property->name));
    if (property->verdict == VERDICT_INCOMPLETE)
      PUSH(report->unchecked, format("%s, to its end", property->name));
  }
}
