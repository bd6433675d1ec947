#include "cli/coverage.h"

#include "cli/decide.h"
#include "cli/search_options.h"

const Coverage *measure_coverage(const Job *job, const Report *report, SearchRequest options) {
  Coverage *const coverage = new_coverage(job->protocol);
  Job counting = *job;
  counting.size = report->size;
  counting.reductions.counted_cells = coverage->pairs.count;
  Model *const model = job_model(&counting, &(SearchPlan){0}, false);
  count_pairs(coverage, model);
  const Native native = build_native(model, counting.reductions, false, options.deadline);
  SearchRequest request = native_request(&native, options);
  request.watched = FLAG_LIMIT;
  if (report_verdict(report) == VERDICT_VIOLATED) request.state_limit = STATES_AFTER_VIOLATION;
  const SearchResult result = run_search(&native, request);
  coverage->states = result.states;
  if (result.outcome == SEARCH_INCOMPLETE) coverage->cut_short = result.cause;
  if (result.outcome == SEARCH_FOUND)
    coverage->cut_short = format("%s; raise --capacity", limit_cause(&native, &result));
  EACH (i, result.counts ? coverage->pairs.count : 0)
    coverage->pairs.items[i].fired = result.counts[i];
  return coverage;
}
