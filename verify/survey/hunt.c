#include "verify/survey/hunt.h"

#include "base/stop.h"

/* More than there are cores, as a rule. It is fixed, so that a hunt repeats with any number. */
enum { PROBES_AHEAD = 64, RUNS_A_BATCH_OF_PROGRAMS = 3 };

static void draw_next(Survey *survey, HuntRequest request) {
  Draws *const draws = &survey->draws;
  const Point pinned = request.draws_sizes ? NULL : standard_point(&survey->dimensions);
  const bool with_programs = request.runs_programs && survey->job->protocol->memory_model;
  if (with_programs && draws->runs >= RUNS_A_BATCH_OF_PROGRAMS * (draws->programs + 1))
    ask_for(survey, draw_programs(draws, pinned));
  else if (!pinned && draws->description->thresholds.count && draws->runs > 2 * (draws->aims + 1))
    ask_for(survey, draw_aimed(draws, with_programs));
  else
    ask_for(survey, draw_runs(draws, pinned));
}

Report hunt(const Job *job, HuntRequest request, const SearchSettings *settings,
            Observer observer) {
  const double deadline = now_seconds() + request.seconds;
  /* A size that the user gave must have a model. */
  if (!request.draws_sizes) job_plans(job);
  Report report = {
      .protocol = job->protocol, .size = job->size, .is_strict = job->is_strict, .is_hunt = true};
  EACH (i, job->protocol->warnings.count) PUSH(report.warnings, job->protocol->warnings.items[i]);
  Survey *const survey = open_survey(job, settings, &report, observer, request.seed);
  EACH (i, PROBES_AHEAD) draw_next(survey, request);
  for (Probe probe; take_next(survey, &probe, deadline);) draw_next(survey, request);
  close_survey(survey);
  report.unchecked = survey->gaps;
  if (!report.properties.count && (stop_cause() || !report.extent->steps))
    PUSH(report.properties,
         (PropertyReport){.name = "protocol",
                          .verdict = VERDICT_INCOMPLETE,
                          .reason = stop_cause() ? stop_cause()
                                    : survey->gaps.count
                                        ? survey->gaps.items[0]
                                        : "the time limit came before the first run ended"});
  return report;
}
