#include "verify/survey/survey.h"

#include "base/stop.h"
#include "verify/check/room.h"
#include "verify/survey/shrink.h"

Survey *open_survey(const Job *job, const SearchSettings *settings, Report *report,
                    Observer observer, uint64_t seed) {
  Survey *const survey = NEW_WITH(Survey, .job = job, .dimensions = dimensions_of(job),
                                  .observer = observer, .report = report);
  const Dimensions *const dimensions = &survey->dimensions;
  survey->queue = new_queue(dimensions, settings);
  survey->draws = new_draws(dimensions, job->properties, seed);
  survey->has_finding = NEW_ARRAY(bool, dimensions->list.count);
  Reaches *const extent = report->extent = NEW_WITH(Reaches, .properties = job->properties);
  EACH (i, dimensions->list.count)
    PUSH(extent->rows, (ReachRow){.name = dimensions->list.items[i].name,
                                  .is_count = dimensions->list.items[i].kind != OF_PARAMETER,
                                  .whole = NEW_ARRAY(Span, job->properties.count),
                                  .sampled = NEW_ARRAY(Span, job->properties.count)});
  return survey;
}

static bool meets_finding(const Survey *survey, Point point) {
  EACH (i, survey->dimensions.list.count)
    if (survey->has_finding[i] && point[i] != survey->dimensions.list.items[i].standard)
      return true;
  return false;
}

void ask_for(Survey *survey, Probe probe) {
  EACH (i, survey->dimensions.list.count)
    if (survey->has_finding[i])
      probe.point =
          moved(&survey->dimensions, probe.point, i, survey->dimensions.list.items[i].standard);
  add_probe(&survey->queue, probe);
}

PropertyReport *property_entry(const Survey *survey, const char *name) {
  if (!find_property(survey->report, name))
    PUSH(survey->report->properties, (PropertyReport){.name = name});
  return find_property(survey->report, name);
}

static void widen(Span *span, int value) {
  *span = (Span){.is_any = true,
                 .least = span->is_any && span->least < value ? span->least : value,
                 .most = span->is_any && span->most > value ? span->most : value};
}

void note_reach(const Survey *survey, const Strings *properties, Point point, bool is_whole) {
  const Reaches *const extent = survey->report->extent;
  EACH (k, properties->count) {
    const int column = index_of(&extent->properties, properties->items[k]);
    EACH (i, column < 0 ? 0 : extent->rows.count)
      if (point[i] || survey->dimensions.list.items[i].kind != OF_WAYS)
        widen(&(is_whole ? extent->rows.items[i].whole : extent->rows.items[i].sampled)[column],
              point[i]);
  }
}

static void leave_open(const Survey *survey, const char *property, const char *reason) {
  PropertyReport *const entry = property_entry(survey, property);
  entry->verdict = VERDICT_INCOMPLETE;
  entry->reason = reason;
}

/* Where a channel that fills is the protocol's doing, and not that of the number of its users. */
static bool is_small(const Survey *survey, const Probe *probe) {
  enum { MOST_CACHES = 3, MOST_THREADS = 2, MOST_ADDRESSES = 3 };
  const Protocol *const protocol = survey->job->protocol;
  const Size size = size_at(&survey->dimensions, probe->point);
  const int caches = size_caches(protocol, &size), threads = size_threads(protocol, &size);
  EACH (i, survey->dimensions.list.count) {
    const Dimension *const dimension = &survey->dimensions.list.items[i];
    if (dimension->kind > OF_ADDRESSES && probe->point[i] != dimension->standard) return false;
  }
  return probe->method == BY_SEARCH && caches <= MOST_CACHES && threads <= MOST_THREADS &&
         size.addresses <= MOST_ADDRESSES;
}

/* Unlike a budget, a limit of time or memory or a full channel leaves the question open. */
static void take_cut(Survey *survey, const Probe *probe, const FurtherCheck *check) {
  if (survey->report->is_hunt && stop_cause()) return;
  if (probe->lens == SYNCHRONISING || probe->method == BY_TESTS) {
    leave_open(survey, probe->method == BY_TESTS ? model_property : "ordering", check->reason);
  } else if (stop_cause() || is_small(survey, probe)) {
    const char *const reason = format("%s, in the check of %s", check->reason, check->name);
    leave_open(survey, "protocol", reason);
    EACH (i, probe->properties.count) leave_open(survey, probe->properties.items[i], reason);
  } else {
    PUSH(survey->gaps, format("%s, where %s", check->name, check->reason));
  }
}

static PropertyReport report_of(const Survey *survey, const Fault *fault) {
  const Protocol *const protocol = survey->job->protocol;
  const LitmusResult *const test = fault->test;
  return (PropertyReport){
      .name = fault_property(fault),
      .verdict = VERDICT_VIOLATED,
      .reason = test ? format("litmus test %s: %s", test->test->name, test->reason)
                     : format("at %s", size_text(protocol, &fault->size)),
      .trace = test ? test->trace : search_trace(protocol, &fault->result, NULL),
      .plan = fault->plan,
      .size = fault->size,
      .test = test,
      .command = fault->command};
}

/* A worker hands over no trace, so the probe is made again. False if the run must stop first. */
static bool take_failure(Survey *survey, const Probe *probe) {
  const Dimensions *const dimensions = &survey->dimensions;
  const SearchSettings *const settings = &survey->queue.settings;
  if (survey->observer.progress) survey->observer.progress(NULL);
  if (survey->observer.announce)
    survey->observer.announce(
        format("Found a failure in the check of %s; looking for the smallest size.",
               probe_name(dimensions, probe)));
  if (!assumptions_text(dimensions, probe->point)) clear_queue(&survey->queue);
  Sounding *const again = arena_alloc(1, survey->queue.sounding_bytes);
  Fault fault;
  run_probe(dimensions, probe, settings, again, &fault);
  if (again->end == PROBE_STOPPED) return false;
  if (again->end != PROBE_FAILED)
    internal_error("%s fails only once", probe_name(dimensions, probe));
  fault = shrink_fault(dimensions, fault, settings);
  hold_stops(true);
  const PropertyReport found = report_of(survey, &fault);
  hold_stops(false);
  const char *const assumptions = assumptions_text(dimensions, fault.probe.point);
  if (!assumptions) {
    *property_entry(survey, found.name) = found;
    survey->ended = true;
    return true;
  }
  PUSH(survey->report->findings, (Finding){.failure = found, .assumptions = assumptions});
  EACH (i, dimensions->list.count)
    survey->has_finding[i] |= dimensions->list.items[i].is_assumed &&
                              fault.probe.point[i] != dimensions->list.items[i].standard;
  return true;
}

static void take_tests(Survey *survey, const Probe *probe, const Sounding *sounding) {
  const Protocol *const protocol = survey->job->protocol;
  const char *const model = model_names(protocol);
  *(probe->method == BY_TESTS ? &survey->tests : &survey->programs) += sounding->tests;
  if (probe->method != BY_TESTS) return;
  if (!sounding->tests)
    leave_open(survey, model_property,
               format("no litmus test of %s can be judged on this protocol", model));
  else
    PUSH(survey->gaps,
         format("%s beyond small tests and programs; %d of the tests have a bound on evictions",
                model, sounding->bounded));
  if (*sounding->left_out)
    PUSH(survey->gaps, format("the litmus tests %s, which were too large", sounding->left_out));
  if (sounding->unjudged)
    PUSH(survey->gaps, format("%s for %s, which no litmus test judges here", model,
                              event_names(protocol, sounding->unjudged)));
}

/* A property that the job's own searches did not have holds where this one searched it. */
static void take_whole_search(const Survey *survey, const Probe *probe) {
  if (probe->lens == SYNCHRONISING) return;
  note_reach(survey, &probe->properties, probe->point, true);
  survey->report->extent->whole_sizes +=
      probe->lens == ALL_PROGRAMS &&
      !same_point(&survey->dimensions, probe->point, standard_point(&survey->dimensions));
  EACH (i, probe->properties.count) {
    PropertyReport *const entry = property_entry(survey, probe->properties.items[i]);
    if (entry->verdict != VERDICT_UNDECIDED && entry->verdict != VERDICT_SKIPPED) continue;
    entry->verdict = VERDICT_HOLDS;
    entry->reason = NULL;
  }
}

static void take_spent(Survey *survey, const Probe *probe, const Sounding *sounding,
                       FurtherCheck *check) {
  check->over_budget = true;
  if (probe->method == BY_RUNS) {
    check->reason = "it was only sampled, by random runs";
    note_reach(survey, &probe->properties, probe->point, false);
    survey->report->extent->sampled_sizes++;
    survey->report->extent->steps += sounding->states;
    return;
  }
  check->reason = format("its budget ran out at depth %u", sounding->depth);
  PUSH(survey->gaps, probe->lens == SYNCHRONISING
                         ? "whether any acquire can synchronise across caches"
                         : format("what lies beyond the budget of `%s`", check->command));
}

static void take_sounding(Survey *survey, const Probe *probe, const Sounding *sounding) {
  const Dimensions *const dimensions = &survey->dimensions;
  FurtherCheck check = {.name = probe_name(dimensions, probe),
                        .command = probe_command(dimensions, probe),
                        .verdict = VERDICT_INCOMPLETE,
                        .is_sampled = probe->method == BY_RUNS || probe->method == BY_PROGRAMS,
                        .states = sounding->states,
                        .seconds = sounding->seconds,
                        .omission_probability = sounding->omission_probability};
  note_sounding(&survey->draws, probe, sounding);
  if (*sounding->filled && is_small(survey, probe))
    note_raised_room(survey->report, size_at(dimensions, probe->point), sounding->capacity,
                     sounding->filled);
  if (sounding->end == PROBE_PASSED) {
    check.verdict = VERDICT_HOLDS;
    if (probe->method == BY_SEARCH)
      take_whole_search(survey, probe);
    else
      take_tests(survey, probe, sounding);
  } else if (sounding->end == PROBE_SPENT) {
    take_spent(survey, probe, sounding, &check);
  } else if (sounding->end == PROBE_NO_MODEL) {
    check.verdict = VERDICT_SKIPPED;
    check.reason = sounding->cause;
    PUSH(survey->gaps, format("%s, where there is no model: %s", check.name, check.reason));
    Probe smaller = *probe;
    smaller.point = probe->method == BY_RUNS ? nearest_smaller(dimensions, probe->point) : NULL;
    if (smaller.point) ask_for(survey, smaller);
  } else if (sounding->end == PROBE_FAILED && take_failure(survey, probe)) {
    check.verdict = VERDICT_VIOLATED;
  } else {
    check.reason = sounding->end != PROBE_FAILED ? sounding->cause
                   : stop_cause()                ? stop_cause()
                                                 : "its failure could not be found again";
    take_cut(survey, probe, &check);
  }
  PUSH(survey->report->further, check);
}

const Sounding *take_next(Survey *survey, Probe *probe, double deadline) {
  static const Sounding passed_over = {.end = PROBE_STOPPED};
  const Sounding *const sounding =
      survey->ended ? NULL : next_sounding(&survey->queue, probe, deadline);
  if (!sounding) return NULL;
  if (meets_finding(survey, probe->point)) return &passed_over;
  take_sounding(survey, probe, sounding);
  survey->ended |= stop_cause() != NULL;
  if (survey->observer.progress && !survey->ended) {
    const Reaches *const extent = survey->report->extent;
    survey->observer.progress(format(
        "%d sizes searched whole; %d sampled, in %s steps; %d programs judged", extent->whole_sizes,
        extent->sampled_sizes, grouped(extent->steps), survey->tests + survey->programs));
  }
  return sounding;
}

void close_survey(Survey *survey) {
  clear_queue(&survey->queue);
  if (survey->observer.progress) survey->observer.progress(NULL);
  survey->report->extent->programs = survey->programs;
  const Description *const description = survey->draws.description;
  EACH (i, survey->ended ? 0 : description->branches.count)
    if (!survey->draws.tracks[i].first)
      PUSH(survey->report->extent->never_ran, &description->branches.items[i]);
}
