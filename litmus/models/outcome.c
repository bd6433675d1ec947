#include "litmus/models/outcome.h"

#include <string.h>

static Datum shown(const LitmusTest *test, const Datum *outcome, int at) {
  return observed_value(test->observed.items[at], outcome[at]);
}

static bool satisfies(const LitmusTest *test, const Term *proposition, const Datum *outcome) {
  Datum values[MAX_OBSERVED];
  EACH (i, test->observed.count) values[i] = shown(test, outcome, i);
  return term_value(proposition, values, 0);
}

/* The printed columns decide first, so that outcomes which print alike are neighbours. */
static int compare(const LitmusTest *test, const Datum *a, const Datum *b) {
  EACH (i, test->columns.count + test->observed.count) {
    const int at = i < test->columns.count ? test->columns.items[i] : i - test->columns.count;
    if (a[at] == b[at]) continue;
    const Datum left = shown(test, a, at), right = shown(test, b, at);
    if (left != right) return left < right ? -1 : 1;
  }
  return 0;
}

static int first_not_below(const LitmusTest *test, const Outcomes *outcomes, const Datum *outcome) {
  int low = 0, high = outcomes->count;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (compare(test, outcomes->items[middle], outcome) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

int outcome_position(const LitmusTest *test, const Outcomes *outcomes, const Datum *outcome) {
  const int at = first_not_below(test, outcomes, outcome);
  return at < outcomes->count && !compare(test, outcomes->items[at], outcome) ? at : -1;
}

bool outcome_add(const LitmusTest *test, Outcomes *outcomes, const Datum *outcome) {
  if (outcome_position(test, outcomes, outcome) >= 0) return false;
  const int at = first_not_below(test, outcomes, outcome);
  Datum *const copy = NEW_ARRAY(Datum, test->observed.count + 1);
  EACH (i, test->observed.count) copy[i] = outcome[i];
  PUSH(*outcomes, copy);
  memmove(outcomes->items + at + 1, outcomes->items + at,
          (size_t)(outcomes->count - 1 - at) * sizeof *outcomes->items);
  outcomes->items[at] = copy;
  return true;
}

static bool passes_filter(const LitmusTest *test, const Datum *outcome) {
  return !test->filter || satisfies(test, test->filter, outcome);
}

bool outcome_decides(const LitmusTest *test, const Datum *outcome) {
  const bool satisfied = satisfies(test, test->condition, outcome);
  return passes_filter(test, outcome) && satisfied != (test->quantifier == QUANTIFIER_FORALL);
}

bool outcome_refutes(const LitmusTest *test, const Datum *outcome) {
  return test->quantifier != QUANTIFIER_EXISTS && outcome_decides(test, outcome);
}

const char *outcome_text(const LitmusTest *test, const Datum *outcome) {
  Text text = {0};
  EACH (i, test->columns.count) {
    const int at = test->columns.items[i];
    text_printf(&text, "%s%s=%s;", i ? " " : "", observed_name(test, test->observed.items[at]),
                datum_text(test, shown(test, outcome, at)));
  }
  return text_string(&text);
}

Observation observe_outcomes(const LitmusTest *test, const Outcomes *outcomes, Ending ending) {
  Observation seen = {0};
  EACH (i, outcomes->count) {
    const Datum *const outcome = outcomes->items[i];
    if (!passes_filter(test, outcome)) continue;
    const char *const text = outcome_text(test, outcome);
    if (seen.states.count && equal(text, seen.states.items[seen.states.count - 1])) continue;
    PUSH(seen.states, text);
    ++*(satisfies(test, test->condition, outcome) ? &seen.positive : &seen.negative);
  }
  seen.word = !seen.positive ? "Never" : seen.negative ? "Sometimes" : "Always";
  /* A program that hangs, or that has no outcome at all, does not deliver what `forall` asks. */
  const bool delivers = ending != ENDING_DEADLOCK && outcomes->count;
  seen.condition_holds = test->quantifier == QUANTIFIER_EXISTS   ? seen.positive > 0
                         : test->quantifier == QUANTIFIER_FORALL ? !seen.negative && delivers
                                                                 : !seen.positive;
  return seen;
}
