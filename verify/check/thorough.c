#include "verify/check/thorough.h"

#include "base/stop.h"
#include "engine/explicit/mpi.h"
#include "verify/check/ahead.h"
#include "verify/check/room.h"
#include "verify/check/unchecked.h"
#include "verify/check/verify.h"

typedef struct {
  const Job *job;
  Stages stages;
  Ahead ahead;
  Report report;
  Strings gaps; /* What the further checks leave unchecked. */
  CheckProgress *progress;
  int started, count;
  bool ended, has_warned_of_words;
} Survey;

static PropertyReport *property_entry(Survey *survey, const char *name) {
  if (!find_property(&survey->report, name))
    PUSH(survey->report.properties, (PropertyReport){.name = name});
  return find_property(&survey->report, name);
}

static void begin(Survey *survey, const char *name) {
  if (survey->progress) survey->progress(name, ++survey->started, survey->count);
}

static void record(Survey *survey, FurtherCheck check) {
  PUSH(survey->report.further, check);
  survey->ended |= stop_cause() != NULL;
}

/* Unlike a budget, a limit of time or memory or a full channel leaves the question open. */
static void leave_open(Survey *survey, const char *property, const char *reason) {
  PropertyReport *const entry = property_entry(survey, property);
  entry->verdict = VERDICT_INCOMPLETE;
  entry->reason = reason;
}

/* A property that the job's own searches did not have holds where this one searched it. */
static void grant(Survey *survey, const char *property, const char *where) {
  PropertyReport *const entry = property_entry(survey, property);
  if (entry->verdict == VERDICT_UNDECIDED || entry->verdict == VERDICT_SKIPPED) {
    entry->verdict = VERDICT_HOLDS;
    entry->reason = where;
  } else if (entry->verdict == VERDICT_HOLDS && entry->reason) {
    entry->reason = "in each further check that searched for it to the end";
  }
}

static void take_violation(Survey *survey, const Stage *stage, const SearchResult *result) {
  const Protocol *const protocol = survey->job->protocol;
  const Trace *const trace = search_trace(protocol, result, NULL);
  Strings violated = {0};
  PUSH(violated, trace->property);
  PropertyReport *const entry = property_entry(survey, trace->property);
  *entry = (PropertyReport){.name = trace->property,
                            .verdict = VERDICT_VIOLATED,
                            .trace = trace,
                            .plan = stage->plan,
                            .size = stage->job.size,
                            .command = stage_command(stage, &violated)};
  entry->size.capacity = result->capacity;
  entry->reason = format("at %s", size_text(protocol, &entry->size));
  survey->ended = true;
}

/* Ordering says nothing of a protocol in which no acquire learns of another cache's store. */
static FurtherCheck judge_synchronisation(Survey *survey, const SearchResult *result) {
  FurtherCheck check = {.verdict = VERDICT_INCOMPLETE};
  if (result->outcome == SEARCH_FOUND) {
    if (result->property != FOUND_MARKED)
      internal_error("the search for synchronisation fails where that for ordering did not");
    check.verdict = VERDICT_HOLDS;
  } else if (result->met_state_limit) {
    check.reason = "its budget ran out";
    check.over_budget = true;
    PUSH(survey->gaps, "whether any acquire can synchronise across caches");
  } else {
    check.reason = result->outcome == SEARCH_COMPLETE
                       ? "no acquire ever sees another cache's release, so nothing was ordered"
                       : result->cause;
    leave_open(survey, "ordering", check.reason);
  }
  return check;
}

/* Such a file may have been written for lines of one word, and be right for those. */
static FurtherCheck warn_of_words(Survey *survey, const Stage *stage, const SearchResult *result) {
  const char *const failure = result->outcome == SEARCH_FOUND
                                  ? format("%s is violated", result->counterexample.property)
                                  : result->cause;
  const char *const command = stage_command(stage, &stage->plan.properties);
  if (!survey->has_warned_of_words)
    PUSH(survey->report.warnings,
         format("with two words in a line, %s; that counts only in a file that uses this_word, "
                "merge or words. To see it: %s",
                failure, command));
  survey->has_warned_of_words = true;
  return (FurtherCheck){.command = command, .verdict = VERDICT_SKIPPED, .reason = failure};
}

static FurtherCheck judge_stage(Survey *survey, const Stage *stage, const SearchResult *result,
                                const char *where) {
  const Strings *const properties = &stage->plan.properties;
  FurtherCheck check = {.command = stage_command(stage, properties), .verdict = VERDICT_INCOMPLETE};
  if (result->outcome == SEARCH_COMPLETE) {
    check.verdict = VERDICT_HOLDS;
    EACH (i, properties->count) grant(survey, properties->items[i], where);
  } else if (stage->job.size.words > 1 && !survey->job->protocol->knows_words &&
             (result->outcome == SEARCH_FOUND || result->met_limit)) {
    return warn_of_words(survey, stage, result);
  } else if (result->outcome == SEARCH_FOUND) {
    check.verdict = VERDICT_VIOLATED;
    take_violation(survey, stage, result);
  } else if (result->met_state_limit) {
    check.reason = format("its budget ran out at depth %u", result->figures.depth);
    check.over_budget = true;
    PUSH(survey->gaps, format("what lies beyond the budget of `%s`", check.command));
  } else {
    check.reason = result->cause;
    leave_open(survey, "protocol", format("%s, %s", result->cause, where));
    EACH (i, properties->count)
      leave_open(survey, properties->items[i], format("%s, %s", result->cause, where));
  }
  return check;
}

static void run_stage(Survey *survey, int position) {
  const Stage *const stage = &survey->stages.items[position];
  const char *const where = format("at %s", size_text(survey->job->protocol, &stage->job.size));
  const char *const name = stage->plan.marks_synchronised
                               ? "an acquire can synchronise across caches"
                               : format("%s %s", plan_name(&stage->plan), where);
  begin(survey, name);
  Diagnostics diagnostics = {0};
  const char *filled = NULL;
  const SearchResult result = await_stage(&survey->ahead, position, &filled, &diagnostics);
  note_raised_room(&survey->report, stage->job.size, result.capacity, filled);
  FurtherCheck check = {.verdict = VERDICT_SKIPPED};
  if (diagnostics.count) {
    check.reason = first_error(&diagnostics);
    PUSH(survey->gaps, format("%s, where there is no model: %s", name, check.reason));
  } else {
    check = stage->plan.marks_synchronised ? judge_synchronisation(survey, &result)
                                           : judge_stage(survey, stage, &result, where);
  }
  check.name = name;
  check.states = result.figures.states;
  check.seconds = result.figures.seconds;
  check.omission_probability = result.figures.omission_probability;
  record(survey, check);
}

static void take_failed_test(Survey *survey, const ModelTests *tests) {
  const LitmusResult *const failure = tests->failure;
  const char *const reason = format("litmus test %s: %s", failure->test->name, failure->reason);
  if (failure->verdict != VERDICT_VIOLATED) {
    leave_open(survey, model_property, reason);
    return;
  }
  const char *const name = failure->trace ? failure->trace->property : model_property;
  *property_entry(survey, name) = (PropertyReport){.name = name,
                                                   .verdict = VERDICT_VIOLATED,
                                                   .reason = reason,
                                                   .trace = failure->trace,
                                                   .test = failure,
                                                   .command = tests->command};
  survey->ended = true;
}

static void test_memory_model(Survey *survey) {
  const char *const model = model_names(survey->job->protocol);
  begin(survey, format("litmus tests of %s", model));
  const ModelTests tests = await_model_tests(&survey->ahead);
  const char *const summary =
      format("%d litmus test%s of %s", tests.run, tests.run == 1 ? "" : "s", model);
  FurtherCheck check = {.name = summary,
                        .command = tests.command,
                        .verdict = tests.run ? VERDICT_HOLDS : VERDICT_SKIPPED,
                        .states = tests.states,
                        .seconds = tests.seconds};
  if (tests.failure) {
    check.name = format("litmus test %s", tests.failure->test->name);
    check.verdict = tests.failure->verdict;
    take_failed_test(survey, &tests);
  } else if (tests.run) {
    grant(survey, model_property, format("in %s", summary));
    PUSH(survey->gaps, format("%s beyond those small tests, %d of which have a bound on evictions",
                              model, tests.bounded));
  } else {
    leave_open(survey, model_property,
               format("no litmus test of %s can be judged on this protocol", model));
  }
  if (tests.left_out.count)
    PUSH(survey->gaps,
         format("the litmus tests %s, which were too large", join(&tests.left_out, ", ")));
  if (tests.unjudged && !tests.failure)
    PUSH(survey->gaps, format("%s for %s, which no litmus test judges here", model,
                              event_names(survey->job->protocol, tests.unjudged)));
  record(survey, check);
}

static void go_further(Survey *survey) {
  const bool has_model = survey->job->protocol->memory_model != NULL;
  survey->count = survey->stages.count + has_model;
  use_every_core(&survey->ahead);
  int next = 0;
  for (; next < survey->stages.count && !survey->ended; next++) {
    if (survey->stages.items[next].is_deep) break;
    run_stage(survey, next);
  }
  if (has_model && !survey->ended) test_memory_model(survey);
  for (; next < survey->stages.count && !survey->ended; next++) run_stage(survey, next);
  if (survey->progress) survey->progress(NULL, 0, 0);
}

/* A claim that every size has skipped was never put to the test. */
static void refuse_vacuous_claims(Survey *survey) {
  EACH (i, survey->report.properties.count) {
    PropertyReport *const property = &survey->report.properties.items[i];
    if (property->verdict != VERDICT_SKIPPED) continue;
    property->verdict = VERDICT_INCOMPLETE;
    property->reason = format("it is claimed, but no size could check it: %s", property->reason);
  }
}

static void list_unchecked(Survey *survey) {
  Report *const report = &survey->report;
  Job searched = *survey->job;
  searched.properties = (Strings){0};
  EACH (i, report->properties.count) PUSH(searched.properties, report->properties.items[i].name);
  report->unchecked = (Strings){0};
  PUSH(report->unchecked, format("any size%s but those above",
                                 searched.protocol->parameters.count ? " or parameters" : ""));
  if (survey->ended) PUSH(report->unchecked, "the further checks after the last one above");
  add_unasked_properties(&searched, &report->unchecked);
  EACH (i, survey->gaps.count) PUSH(report->unchecked, survey->gaps.items[i]);
  add_open_properties(report);
}

Report verify_thoroughly(const Job *job, const SearchSettings *settings, CheckProgress *progress) {
  if (!is_first_rank()) return verify(job, settings);
  Survey survey = {.job = job, .stages = plan_stages(job), .progress = progress};
  survey.ahead = (Ahead){.job = job, .stages = &survey.stages, .settings = *settings};
  /* The further checks take seconds, so they are neither saved nor shared. */
  survey.ahead.settings.checkpoint_path = survey.ahead.settings.resume_path = NULL;
  survey.ahead.settings.transport = NULL;
  start_ahead(&survey.ahead);
  survey.report = verify(job, settings);
  const Verdict own = report_verdict(&survey.report);
  if (own == VERDICT_HOLDS || own == VERDICT_SKIPPED) {
    go_further(&survey);
    if (!survey.ended) refuse_vacuous_claims(&survey);
    if (survey.ended && report_verdict(&survey.report) < VERDICT_INCOMPLETE)
      leave_open(&survey, "protocol", format("%s, before the last checks", stop_cause()));
    list_unchecked(&survey);
  }
  end_ahead(&survey.ahead);
  return survey.report;
}
