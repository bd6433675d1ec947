#include "verify/survey/default_check.h"

#include "base/stop.h"
#include "engine/explicit/mpi.h"
#include "verify/check/unchecked.h"
#include "verify/check/verify.h"
#include "verify/survey/growth.h"

enum { SEARCH_STATES = 300000 };
/* The first runs are drawn together, and each later one knows what those before them have shown. */
enum { RUNS = 32, RUNS_AHEAD = 12, SEED = 1 };
enum { AIMS_A_THRESHOLD = 18, MOST_AIMS = 36 };

static void search_further(Survey *survey) {
  Growth growth = {.queue = &survey->queue,
                   .properties = survey->job->properties,
                   .budget = (uint64_t)(SEARCH_STATES * survey->job->effort)};
  start_growth(&growth);
  Probe probe;
  for (const Sounding *sounding; (sounding = take_next(survey, &probe, 0));)
    grow(&growth, &probe, sounding);
}

static void sample(Survey *survey) {
  Draws *const draws = &survey->draws;
  const double effort = survey->job->effort;
  const bool has_model = survey->job->protocol->memory_model != NULL;
  if (has_model) {
    ask_for(survey, (Probe){.method = BY_TESTS, .point = standard_point(&survey->dimensions)});
    EACH (i, program_batches(draws) * effort) ask_for(survey, draw_programs(draws, NULL));
  }
  EACH (i, RUNS_AHEAD) ask_for(survey, draw_runs(draws, NULL));
  for (Probe probe; take_next(survey, &probe, 0);)
    if (probe.method == BY_RUNS && draws->runs < RUNS * effort)
      ask_for(survey, draw_runs(draws, NULL));
  const Probes varied = survey->ended ? (Probes){0} : varied_runs(draws);
  EACH (i, varied.count) ask_for(survey, varied.items[i]);
  const int aims = AIMS_A_THRESHOLD * draws->description->thresholds.count;
  EACH (i, survey->ended ? 0 : (aims < MOST_AIMS ? aims : MOST_AIMS) * effort)
    ask_for(survey, draw_aimed(draws, has_model));
  for (Probe probe; take_next(survey, &probe, 0);) continue;
}

static void judge_memory_model(const Survey *survey) {
  if (!survey->tests || find_property(survey->report, model_property)) return;
  PUSH(survey->report->properties,
       (PropertyReport){.name = model_property,
                        .verdict = VERDICT_HOLDS,
                        .reason = format("in %d litmus test%s of %s, and %d random programs",
                                         survey->tests, survey->tests == 1 ? "" : "s",
                                         model_names(survey->job->protocol), survey->programs)});
}

/* A claim that every size has skipped was never put to the test. */
static void refuse_vacuous_claims(const Report *report) {
  EACH (i, report->properties.count) {
    PropertyReport *const property = &report->properties.items[i];
    if (property->verdict != VERDICT_SKIPPED) continue;
    property->verdict = VERDICT_INCOMPLETE;
    property->reason = format("it is claimed, but no size could check it: %s", property->reason);
  }
}

static void list_unchecked(const Survey *survey) {
  Report *const report = survey->report;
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

Report check_by_default(const Job *job, const SearchSettings *settings, Observer observer) {
  Report report = verify(job, settings);
  const Verdict own = report_verdict(&report);
  if (!is_first_rank() || (own != VERDICT_HOLDS && own != VERDICT_SKIPPED)) return report;
  Job further = *job;
  further.properties = thorough_properties(job->protocol);
  Survey *const survey = open_survey(&further, settings, &report, observer, SEED);
  Strings decided = {0};
  EACH (i, report.properties.count)
    if (report.properties.items[i].verdict == VERDICT_HOLDS)
      PUSH(decided, report.properties.items[i].name);
  note_reach(survey, &decided, standard_point(&survey->dimensions), true);
  search_further(survey);
  if (!survey->ended) sample(survey);
  close_survey(survey);
  if (!survey->ended) judge_memory_model(survey);
  if (!survey->ended) refuse_vacuous_claims(&report);
  if (survey->ended && report_verdict(&report) < VERDICT_INCOMPLETE)
    *property_entry(survey, "protocol") =
        (PropertyReport){.name = "protocol",
                         .verdict = VERDICT_INCOMPLETE,
                         .reason = format("%s, before the last checks", stop_cause())};
  list_unchecked(survey);
  return report;
}
