#include "verify/any/plan_views.h"

ViewModel plan_views(const Job *job, const SearchPlan *plan) {
  Diagnostics diagnostics = {0};
  Model *const plain = lower_search(job->protocol, &job->size, plan, true, false, &diagnostics);
  if (plain) return view_model(plain);
  return (ViewModel){
      .uncovered = {.what = first_error(&diagnostics), .place = diagnostics.places.items[0]}};
}

const char *uncovered_text(Uncovered uncovered) {
  return uncovered.place.source ? format("%s: %s", short_place(uncovered.place), uncovered.what)
                                : uncovered.what;
}
